using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.OpenAdr.Events;
using Apportion.OpenAdr.Reports;

namespace Apportion.OpenAdr;

/// <summary>An event that the server has listed, with what was measured and reported for it. It is stored as the server gave it.</summary>
/// <param name="FirstSeen">Nothing was measured for it before then.</param>
internal sealed record KnownEvent(JsonElement Json, DateTimeOffset FirstSeen)
{
    /// <summary>No report covers more intervals than this, and no more are remembered.</summary>
    private const int MaxMeasurements = 2000;

    /// <summary>What a start of <c>0001-01-01</c> stands for in this event.</summary>
    public DateTimeOffset? Now { get; init; }

    /// <summary>Null if it is meant for others, or is marked as cancelled.</summary>
    [JsonIgnore]
    public VtnEvent? Event { get; init; }

    /// <summary>The interval that is being measured.</summary>
    [JsonIgnore]
    public EventInterval? Running { get; set; }

    public List<IntervalMeasurement> Measurements { get; set; } = [];

    /// <summary>For each of its report requests, how many intervals lie before the end of the last report.</summary>
    public Dictionary<int, long> ReportedTo { get; set; } = [];

    public IntervalMeasurement MeasurementOf(EventInterval interval)
    {
        if (Measurements.FindLast(measured => measured.Start == interval.Start) is { } known)
        {
            return known;
        }

        if (Measurements.Count >= MaxMeasurements)
        {
            Measurements.RemoveAt(0);
        }

        Measurements.Add(new IntervalMeasurement(interval.Start));
        return Measurements[^1];
    }

    /// <summary>A change may drop past intervals or move them all, so what was reported is carried over by its time.</summary>
    public void KeepReportedTimes(VtnEvent? before)
    {
        if (before is not { Intervals.Count: > 0 } || Event is not { Intervals.Count: > 0 } after)
        {
            return;
        }

        foreach (var (index, reportedTo) in ReportedTo.Where(reported => reported.Value > 0).ToList())
        {
            ReportedTo[index] = after.IndexAt(before[Math.Min(reportedTo, before.Count) - 1].End) ?? after.Count;
        }
    }

    /// <summary>Gives up the reports that were due by a time.</summary>
    /// <returns>Whether there were any.</returns>
    public bool SkipReports(DateTimeOffset dueBy)
    {
        if (Event is not { Reports.Count: > 0 } source)
        {
            return false;
        }

        var skipped = false;
        foreach (var index in DueRequests(source, dueBy))
        {
            ReportedTo[index] = source.IndexAt(dueBy) ?? source.Count;
            skipped = true;
        }

        return skipped;
    }

    public VenReport? NextReport(OpenAdrSpec spec, DateTimeOffset now)
    {
        if (Event is not { Reports.Count: > 0 } source || DueRequests(source, now) is not [var index, ..])
        {
            return null;
        }

        var (from, to) = source.Reports[index].NextWindow(ReportedTo.GetValueOrDefault(index), source)!.Value;
        List<(EventInterval, IntervalMeasurement?)> rows = [];
        for (var place = Math.Max(from, to - MaxMeasurements); place < to; place++)
        {
            var interval = source[place];
            rows.Add((interval, Measurements.Find(measured => measured.Start == interval.Start) is { } found ? found with { } : null));
        }

        return new VenReport(spec, source, index, to, rows);
    }

    /// <returns>Null once it is over, or if it is meant for others.</returns>
    public OpenAdrEvent? Summary(DateTimeOffset now)
    {
        if (Event is { Intervals.Count: 0 } unread)
        {
            return new(unread.Id, unread.Name, unread.Priority, null, null, null, null, null, IntervalsLeft: 0, unread.Problems);
        }

        if (Event?.IndexAt(now) is not { } index)
        {
            return null;
        }

        var next = Event[index];
        var until = next.End < IsoTimes.Never ? next.End : (DateTimeOffset?)null;
        return new(
            Event.Id,
            Event.Name,
            Event.Priority,
            next.Start,
            until,
            next.Watts,
            next.ExportLimitWatts,
            next.ImportLimitWatts,
            Event.Count - index - 1,
            Event.Problems);
    }

    private List<int> DueRequests(VtnEvent source, DateTimeOffset time) =>
    [
        .. Enumerable.Range(0, source.Reports.Count).Where(index =>
            source.Reports[index].NextWindow(ReportedTo.GetValueOrDefault(index), source) is var (_, to)
            && source[to - 1].End <= time),
    ];
}

/// <summary>The stored events. This is a stored format: it may gain fields, and no more.</summary>
/// <param name="Server">Events of another server are not taken over.</param>
internal sealed record VenState(int V, string Server, IReadOnlyList<KnownEvent> Events);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true, MaxDepth = 128)]
[JsonSerializable(typeof(VenState))]
internal sealed partial class VenStateContext : JsonSerializerContext;
