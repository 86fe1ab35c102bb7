using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control;
using Apportion.OpenAdr.Events;
using Apportion.OpenAdr.Reports;

namespace Apportion.OpenAdr;

/// <summary>What the events that run now ask, taken together.</summary>
/// <param name="Until">When the set-point's interval ends. Null without a set-point, or if it has no end.</param>
/// <param name="IsFollowed">Whether another set-point holds from then on.</param>
public sealed record EventDemand(double? Watts, DateTimeOffset? Until, bool IsFollowed, double? ExportLimitWatts, double? ImportLimitWatts);

/// <summary>An OpenADR 3 client (a virtual end node) without its I/O: the events, what they ask, and what is to be reported.</summary>
/// <remarks>
/// Set-points, export limits and import limits are each decided by themselves. Say one event of priority 5 asks for 7000 W from 17:00 to
/// 19:00, and another of priority 1 asks for 2000 W from 17:30 to 18:00. The demand is 7000 W, 2000 W and 7000 W again. A third event with
/// an export limit of 5000 W holds throughout, whatever its priority, unless an event of a lower number sets an export limit too.
/// </remarks>
public sealed class Ven(OpenAdrSpec spec, Journal journal)
{
    /// <summary>A power that was last looked at longer ago than this says nothing of the time since.</summary>
    private static readonly TimeSpan LongestSample = TimeSpan.FromSeconds(3);

    /// <summary>A running measurement is stored this often, which is the most that a crash loses.</summary>
    private static readonly TimeSpan StoreInterval = TimeSpan.FromMinutes(5);

    private static readonly TimeSpan ReportLifetime = TimeSpan.FromDays(1);

    private readonly EventList events = new(spec, journal);
    private List<KnownEvent> running = [];
    private KnownEvent? winner;
    private DateTimeOffset decidedAt = DateTimeOffset.MaxValue;
    private (Instant At, double? Watts, bool IsObeyed)? lastSample;
    private TimeSpan storeAt;

    public EventDemand Demand { get; private set; } = new(null, null, false, null, null);

    /// <summary>When an interval next starts or ends.</summary>
    public DateTimeOffset NextChange { get; private set; } = IsoTimes.Never;

    /// <summary>Whether <see cref="TakeState"/> has something new to store.</summary>
    public bool HasChanged { get; private set; }

    /// <summary>The power that is reported: the meter's if there is one, and else the fleet's own total.</summary>
    /// <returns>Null unless all of it is measured. The converters of a node that is offline may still be running.</returns>
    public static double? SiteWatts(FleetStatus? status, bool hasMeter, bool hearsAllNodes) => status switch
    {
        not null when hasMeter => status.GridW,
        { ResourcesUnmeasured: 0 } when hearsAllNodes => status.MeasuredW,
        _ => null,
    };

    /// <param name="stored">The last <see cref="TakeState"/> before a restart.</param>
    /// <returns>False if it is damaged.</returns>
    public bool TryRestore(ReadOnlySpan<byte> stored) => events.TryRestore(stored);

    public byte[] TakeState()
    {
        HasChanged = false;
        return events.Encode();
    }

    public void Apply(Listing listing, Instant now)
    {
        Measure(now);
        if (events.Apply(listing, now, cancelled: known => EndInterval(known, now)))
        {
            HasChanged = true;
            Decide(now);
        }
    }

    /// <summary>Brings <see cref="Demand"/> up to date, and takes a sample that holds until the next call.</summary>
    /// <param name="siteWatts">What the site gives to the grid. Null if that is unknown.</param>
    /// <param name="isObeyed">False while an operator overrides the events.</param>
    public void Advance(Instant now, double? siteWatts, bool isObeyed)
    {
        Measure(now);
        lastSample = (now, siteWatts, isObeyed);
        if (now.Wall >= NextChange || now.Wall < decidedAt)
        {
            Decide(now);
        }

        if (running.Count > 0 && now.Uptime >= storeAt)
        {
            HasChanged = true;
            storeAt = now.Uptime + StoreInterval;
        }
    }

    /// <summary>The events that run or are to come, the soonest first, and then those whose times could not be read.</summary>
    public IReadOnlyList<OpenAdrEvent> Upcoming(DateTimeOffset now) =>
    [
        .. events.All.Select(known => known.Summary(now)).OfType<OpenAdrEvent>().OrderBy(summary => summary.Start ?? IsoTimes.Never),
    ];

    /// <summary>A report that is due. It is given again until <see cref="Reported"/> is called.</summary>
    public VenReport? NextReport(Instant now)
    {
        Measure(now);
        foreach (var known in events.All.Where(known => known.SkipReports(now.Wall - ReportLifetime)))
        {
            HasChanged = true;
            journal.Note(EventKinds.OpenAdrFault, $"A report for OpenADR event {known.Event!.Id} was given up after a day.", now.Uptime);
        }

        return events.All.Select(known => known.NextReport(spec, now.Wall)).FirstOrDefault(report => report is not null);
    }

    public void Reported(VenReport report)
    {
        events.Find(report.EventId)?.ReportedTo[report.RequestIndex] = report.To;
        HasChanged = true;
    }

    /// <summary>For a standby: the leader will have sent the reports that were due by this time.</summary>
    public void SkipReports(DateTimeOffset dueBy)
    {
        foreach (var known in events.All)
        {
            HasChanged |= known.SkipReports(dueBy);
        }
    }

    private static long Rank(KnownEvent known) => known.Event!.Priority ?? long.MaxValue;

    /// <summary>Counts the last sample for the time since, within each interval that it falls in.</summary>
    private void Measure(Instant now)
    {
        if (lastSample is not var (since, watts, isObeyed))
        {
            return;
        }

        lastSample = (now, watts, isObeyed);
        var elapsed = now.Uptime - since.Uptime;
        foreach (var known in running)
        {
            var interval = known.Running!;
            var overrun = now.Wall > interval.End ? now.Wall - interval.End : TimeSpan.Zero;
            var seconds = Math.Max(0, (elapsed - overrun).TotalSeconds);
            var measured = known.MeasurementOf(interval);
            if (watts is not null && elapsed <= LongestSample)
            {
                measured.MeasuredSeconds += seconds;
                measured.WattSeconds += seconds * watts.Value;
            }

            if (interval.Watts is { } askedWatts)
            {
                measured.AskedSeconds += seconds;
                measured.AskedWattSeconds += seconds * askedWatts;
                measured.OverriddenSeconds += isObeyed && ReferenceEquals(known, winner) ? 0 : seconds;
            }
        }
    }

    private void Decide(Instant now)
    {
        decidedAt = now.Wall;
        NextChange = IsoTimes.Never;
        running = [];
        foreach (var known in events.All)
        {
            var next = known.Event?.IndexAt(now.Wall) is { } index ? known.Event[index] : null;
            var present = next?.Start <= now.Wall ? next : null;
            if (known.Running?.Start != present?.Start)
            {
                EndInterval(known, now);
            }

            known.Running = present;
            if (present is not null)
            {
                running.Add(known);
            }

            var changeAt = present?.End ?? next?.Start ?? IsoTimes.Never;
            NextChange = changeAt < NextChange ? changeAt : NextChange;
        }

        winner = running.Where(known => known.Running!.Watts is not null)
            .OrderBy(Rank)
            .ThenByDescending(known => known.Event!.Modified)
            .ThenBy(known => known.Event!.Id, StringComparer.Ordinal)
            .FirstOrDefault();
        var until = winner?.Running!.End < IsoTimes.Never ? winner!.Running!.End : (DateTimeOffset?)null;
        Demand = new EventDemand(
            winner?.Running!.Watts,
            until,
            until is { } end && HasSetpointAt(end),
            LimitOf(interval => interval.ExportLimitWatts),
            LimitOf(interval => interval.ImportLimitWatts));
    }

    private bool HasSetpointAt(DateTimeOffset time) => events.All.Any(known =>
        known.Event?.IndexAt(time) is { } index && known.Event[index] is { Watts: not null } next && next.Start <= time);

    /// <summary>Of two limits with one priority, the tighter holds.</summary>
    private double? LimitOf(Func<EventInterval, double?> limit) => running
        .Where(known => limit(known.Running!) is not null)
        .OrderBy(Rank)
        .ThenBy(known => limit(known.Running!))
        .Select(known => limit(known.Running!))
        .FirstOrDefault();

    private void EndInterval(KnownEvent known, Instant now)
    {
        if (known.Running is not { } interval)
        {
            return;
        }

        known.Running = null;
        HasChanged = true;
        if ((interval.Watts ?? interval.ExportLimitWatts ?? interval.ImportLimitWatts) is not null && now.Wall > interval.Start)
        {
            var end = now.Wall < interval.End ? now.Wall : interval.End;
            var text = Sentences.Measured(EventReader.IdOf(known.Json)!, interval, known.MeasurementOf(interval), end);
            journal.Note(EventKinds.OpenAdrMeasured, text, now.Uptime);
        }
    }
}
