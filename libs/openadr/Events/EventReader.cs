using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.OpenAdr.Reports;

namespace Apportion.OpenAdr.Events;

/// <summary>Reads an event of version 3.0 or 3.1. Whatever it cannot be sure of is left out, and named in the event's problems.</summary>
internal sealed class EventReader
{
    private const int MaxIntervals = 10_000;
    private const int MaxProblems = 8;
    private const int MaxReports = 16;

    private const string Setpoint = "DISPATCH_SETPOINT";
    private const string ExportLimit = "EXPORT_CAPACITY_LIMIT";
    private const string ImportLimit = "IMPORT_CAPACITY_LIMIT";

    private static readonly TimeSpan ShortestInterval = TimeSpan.FromMilliseconds(100);

    private readonly JsonElement json;
    private readonly OpenAdrSpec spec;
    private readonly string id;
    private readonly DateTimeOffset now;
    private readonly List<string> problems = [];

    private EventReader(JsonElement json, string id, OpenAdrSpec spec, DateTimeOffset now) =>
        (this.json, this.id, this.spec, this.now) = (json, id, spec, now);

    /// <returns>Null if it has none, and so cannot be told from any other.</returns>
    public static string? IdOf(JsonElement json)
    {
        try
        {
            return json.Text("id") is { Length: > 0 } id ? id : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    /// <param name="now">What a start of <c>0001-01-01</c> stands for.</param>
    /// <returns>Null for an event that is meant for others, or is marked as cancelled.</returns>
    public static VtnEvent? Read(JsonElement json, string id, OpenAdrSpec spec, DateTimeOffset now)
    {
        try
        {
            var reader = new EventReader(json, id, spec, now);
            return reader.IsForThisSite() && !reader.IsCancelled() ? reader.Read() : null;
        }
        catch (BadInputException error)
        {
            return new VtnEvent(id, Name: null, ProgramId: null, Priority: null, now) { Problems = [error.Message] };
        }
    }

    private bool IsForThisSite()
    {
        if (spec.ProgramId is not null && json.Text("programID") is { } program && program != spec.ProgramId)
        {
            return false;
        }

        var targets = Targets.Of(json);
        return spec.Targets.Count == 0 || targets.Count == 0 || targets.Intersect(spec.Targets).Any();
    }

    private VtnEvent Read()
    {
        var intervals = ReadIntervals();
        var start = intervals[0].Start;

        // The API's default for a duration is PT0S, which a server may fill in for an event that gave none.
        var ownEnd = IsoTimes.Add(start, json.Text("duration") ?? "PT0S");
        var reports = ReadReports();
        var modified = IsoTimes.Stamp(json, "modificationDateTime") ?? IsoTimes.Stamp(json, "createdDateTime") ?? now;
        var statedStart = json.Field("intervalPeriod")?.Text("start") ?? json.Items("intervals")[0].Field("intervalPeriod")?.Text("start");
        return new VtnEvent(id, json.Text("eventName"), json.Text("programID"), json.Integer("priority"), modified)
        {
            StartsNow = IsoTimes.IsNow(statedStart),
            Intervals = intervals,
            End = ownEnd > start ? ownEnd : intervals[^1].End,
            Reports = reports,
            Problems = problems,
        };
    }

    /// <summary>Besides deleting an event, a server may cancel it by a start of <c>0001-01-01</c> and a duration of zero.</summary>
    private bool IsCancelled()
    {
        var period = json.Field("intervalPeriod");
        if (!IsoTimes.IsNow(period?.Text("start")) || period?.Text("duration") is not { } duration || IsoTimes.Add(now, duration) > now)
        {
            return false;
        }

        // The zero could also be the API's default, filled in for an event that needs no duration of its own.
        if (json.Items("intervals").All(item => item.Field("intervalPeriod")?.Text("duration") is not null))
        {
            throw new BadInputException("It starts at 0001-01-01 and has a duration of zero, so it is taken for cancelled.");
        }

        return true;
    }

    /// <summary>Intervals follow one another from the event's start, unless one has a start of its own.</summary>
    private List<EventInterval> ReadIntervals()
    {
        var items = json.Items("intervals");
        if (items.Length is 0 or > MaxIntervals)
        {
            throw new BadInputException($"It has {items.Length} intervals, and 1 to {MaxIntervals} can be served.");
        }

        var common = json.Field("intervalPeriod");
        var delay = RandomDelay(items[0].Field("intervalPeriod")?.Text("randomizeStart") ?? common?.Text("randomizeStart"));
        DateTimeOffset? next = common?.Text("start") is { } eventStart ? IsoTimes.Start(eventStart, now) : null;
        List<EventInterval> intervals = [];
        foreach (var item in items)
        {
            var own = item.Field("intervalPeriod");
            var start = (own?.Text("start") is { } ownStart ? IsoTimes.Start(ownStart, now: next ?? now) : next)
                ?? throw new BadInputException("It has no start.");
            var end = IsoTimes.Add(start, own?.Text("duration") ?? common?.Text("duration") ?? "PT0S");
            if (end - start < ShortestInterval)
            {
                throw new BadInputException("An interval has no duration, which may mean an instant or for ever. For ever is P9999Y.");
            }

            var times = new EventInterval(item.Integer("id") ?? intervals.Count, start + delay, end == IsoTimes.Never ? end : end + delay);
            intervals.Add(item.Items("payloads").GroupBy(payload => payload.Text("type")).Aggregate(times, WithPayload));
            next = end;
        }

        intervals.Sort((one, other) => one.Start.CompareTo(other.Start));
        if (intervals.Zip(intervals.Skip(1)).Any(pair => pair.First.End > pair.Second.Start) || intervals[^1].End <= intervals[^1].Start)
        {
            throw new BadInputException("Its intervals overlap each other.");
        }

        return intervals;
    }

    /// <summary>Spreads the starts of many sites. The same site and event give the same delay after a restart, and on a standby.</summary>
    private TimeSpan RandomDelay(string? range)
    {
        if (range is null)
        {
            return TimeSpan.Zero;
        }

        var hash = SHA256.HashData(Encoding.UTF8.GetBytes($"{spec.ClientId}\n{id}"));
        var longest = IsoTimes.Add(DateTimeOffset.UnixEpoch, range.TrimStart('-')) - DateTimeOffset.UnixEpoch;
        return longest * (hash[0] / 256.0);
    }

    private EventInterval WithPayload(EventInterval interval, IGrouping<string?, JsonElement> payloads)
    {
        var type = payloads.Key;
        if (type is not (Setpoint or ExportLimit or ImportLimit))
        {
            Note($"Its payload type {type ?? "(none)"} is not served.");
            return interval;
        }

        if (ReadWatts([.. payloads.SelectMany(payload => payload.Items("values"))], type) is not { } watts)
        {
            return interval;
        }

        if (type == Setpoint)
        {
            // Adding zero turns -0 into 0.
            return interval with { Watts = (spec.IsPositiveExport ? watts : -watts) + 0.0 };
        }

        if (watts < 0)
        {
            Note($"Its {type} is negative, and a limit is a magnitude.");
            return interval;
        }

        return type == ExportLimit ? interval with { ExportLimitWatts = watts } : interval with { ImportLimitWatts = watts };
    }

    private double? ReadWatts(JsonElement[] values, string type)
    {
        var descriptors = json.Items("payloadDescriptors").Where(item => item.Text("payloadType") == type);
        string?[] units = [.. descriptors.Select(item => item.Text("units")).Distinct()];
        if (units is not [{ } unit])
        {
            Note($"Its {type} does not have one unit in payloadDescriptors.");
            return null;
        }

        if (Units.WattsPer(unit) is not { } wattsPerUnit)
        {
            Note($"Its {type} is in {unit}, and only KW and W are served.");
            return null;
        }

        if (values is [{ ValueKind: JsonValueKind.Number } value]
            && value.TryGetDouble(out var number)
            && Math.Abs(number * wattsPerUnit) <= Limits.Watts)
        {
            return Math.Round(number * wattsPerUnit, 3);
        }

        Note($"Its {type} is not one number that a power can be.");
        return null;
    }

    private List<ReportRequest> ReadReports()
    {
        List<ReportRequest> requests = [];
        foreach (var descriptor in json.Items("reportDescriptors"))
        {
            try
            {
                requests.Add(requests.Count < MaxReports
                    ? ReportRequest.Read(descriptor, spec)
                    : throw new BadInputException($"Only its first {MaxReports} reports are sent."));
            }
            catch (BadInputException error)
            {
                Note(error.Message);
            }
        }

        return requests;
    }

    private void Note(string problem)
    {
        if (problems.Count < MaxProblems && !problems.Contains(problem))
        {
            problems.Add(problem);
        }
    }
}
