using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Aggregating;

/// <summary>
/// All of the aggregator but its I/O. The service and the simulator both drive this. Tell it what happened, call
/// <see cref="Advance"/>, act on <see cref="Output"/>, and come back by <see cref="DueAt"/>.
/// </summary>
public sealed class AggregatorController
{
    /// <summary>Numbers are reserved in the stored state this many at a time, so that a renewal writes nothing to disk.</summary>
    private const long NumberBlock = 100_000;

    private static readonly TimeSpan ClockStep = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SaveAgain = TimeSpan.FromSeconds(5);

    private readonly Fleet fleet;
    private readonly Topics topics;
    private readonly OrderBook orders;
    private readonly Roster roster;
    private readonly LeaseIssuer leases;
    private readonly FleetReporter reporter;
    private readonly DropCounter drops;
    private readonly ReportSchedule schedule = new();
    private TimeSpan? connectedAt;
    private double? playedWatts;
    private Instant lastAdvance;
    private long numbersReserved;
    private TimeSpan saveAt;
    private TimeSpan servedAt;
    private volatile bool isUnserved;

    /// <param name="saved">The last <see cref="AggregatorOutput.State"/> before a restart.</param>
    public AggregatorController(Fleet fleet, AggregatorState? saved, ulong boot, Instant now)
    {
        (this.fleet, topics, lastAdvance) = (fleet, new Topics(fleet.Name), now);
        Journal = new Journal(topics.FleetSamples, boot);
        Signal = saved?.Signal;
        orders = new OrderBook(saved, now);
        roster = new Roster(fleet.Nodes.Select(node => node.Id));
        reporter = new FleetReporter(topics, Journal);
        drops = new DropCounter(Journal);

        // The clock gives a number that is very likely high enough even if the stored state was lost.
        var numbersUsed = Math.Max(saved?.NumbersUsed ?? 0, now.Wall.ToUnixTimeMilliseconds());
        string[] configured = fleet.Entry.Count > 0 ? [.. fleet.Entry.Take(Demand.MaxEntryNodes)] : [fleet.Nodes[0].Id];
        leases = new LeaseIssuer(topics, fleet.Lease, saved?.Entry ?? configured, numbersUsed);
        Journal.Note(EventKinds.Started, "The aggregator started.", now.Uptime);
    }

    public IReadOnlyList<string> Filters => [topics.DemandSet, topics.NodeStatus(Topics.Any)];

    public Journal Journal { get; }

    public AggregatorOutput Output { get; } = new();

    /// <summary>The last status that it published.</summary>
    public FleetStatus? Status => reporter.Status;

    /// <summary>
    /// Why the fleet is not doing as asked, if it is not. Any thread may read this, <see cref="Status"/> and <see cref="Dropped"/>.
    /// </summary>
    public string? Problem =>
        Status is not { NodesOnline: > 0 } ? "No node is online."
        : isUnserved ? "No node serves the demand. Each gives its reason; if that is a lack of demand, no lease reaches the entry nodes."
        : null;

    public long Dropped => drops.Count;

    /// <summary>An operator's demand, or <c>off</c>, is in force and holds back whatever is played.</summary>
    public bool HasOrder => orders.Running is not null;

    /// <summary>The schedule or signal that was last played, before a restart or since.</summary>
    public PlayedSignal? Signal { get; private set; }

    public double? DemandWatts => orders.Running is { } order ? order.Watts : playedWatts;

    public TimeSpan DueAt =>
        Times.Earliest(Times.Earliest(orders.DueAt, schedule.DueAt), connectedAt is null ? TimeSpan.MaxValue : leases.DueAt);

    /// <summary>The last will. It depends on no state, so any thread may ask for it.</summary>
    public Publication Farewell(DateTimeOffset time) => reporter.Farewell(time);

    public void Connected(TimeSpan now)
    {
        connectedAt = now;
        leases.RenewNow();
    }

    public void Lost() => connectedAt = null;

    /// <summary>Sets the demand that holds while no operator's does: the present value of a schedule or a regulation signal.</summary>
    public void Play(double? watts, TimeSpan now)
    {
        if (watts != playedWatts)
        {
            playedWatts = watts;
            schedule.Changed(now);
        }
    }

    /// <summary>Puts it into <see cref="Output"/> at once, so that an <c>off</c> and the end of its signal are stored together.</summary>
    public void Remember(PlayedSignal signal, Instant now)
    {
        Signal = signal;
        Save(now);
    }

    public void Receive(in Incoming message, Instant now)
    {
        var topic = topics.Parse(message.Topic);
        if (topic.Kind == TopicKind.DemandSet)
        {
            Submit(message.Payload, message.Retained, now);
        }
        else if (topic.Kind == TopicKind.NodeStatus && Json.TryDecode<NodeStatus>(message.Payload, out var status)
            && roster.Hear(topic.Node, status, now.Uptime))
        {
            leases.Outbid(status.DemandNumber);
            schedule.Changed(now.Uptime);
        }
        else
        {
            drops.Drop(message.Topic, "it is not the status of a node.", now.Uptime);
        }
    }

    /// <summary>A payload was too large to be read. A demand is refused all the same, so that its sender is not left waiting.</summary>
    public void Oversized(string topic, Instant now)
    {
        drops.Oversized(topic, now.Uptime);
        if (topic == topics.DemandSet)
        {
            Answer(new DemandResult { Accepted = false, Reason = $"A demand has at most {Limits.CommandBytes} bytes." }, now);
        }
    }

    /// <summary>Takes a payload of <c>demand/set</c>. The result is also published.</summary>
    public DemandResult Submit(ReadOnlySpan<byte> payload, bool retained, Instant now)
    {
        var result = DemandRequest.TryParse(payload, out var request, out var reason)
            ? orders.Submit(request, retained, now)
            : new DemandResult { Accepted = false, Id = DemandRequest.IdOf(payload), Reason = reason };
        if (result.Accepted)
        {
            leases.RenewNow();
            saveAt = now.Uptime;
        }

        Answer(result, now);
        return result;
    }

    public FleetReport Report(Instant now) => new(Status ?? Outline(now), fleet.Name, roster.Everyone(now));

    public void Advance(Instant now)
    {
        var stepped = (lastAdvance.WallAt(now.Uptime) - now.Wall).Duration() > ClockStep;
        lastAdvance = now;
        if (stepped)
        {
            orders.ClockStepped(now);
        }

        if (orders.Advance(now.Uptime) || stepped)
        {
            saveAt = now.Uptime;
            leases.RenewNow();
            schedule.Changed(now.Uptime);
        }

        if (now.Uptime >= schedule.DueAt)
        {
            Review(now);
        }

        if (connectedAt is not null)
        {
            leases.Advance(DemandWatts, orders.LendUntil(playedWatts is not null), roster, now.Uptime, Output.Leases);
        }

        if (now.Uptime >= saveAt || leases.Number >= numbersReserved)
        {
            Save(now);
        }
    }

    /// <summary>The last <see cref="AggregatorOutput.State"/> could not be stored, so another is offered soon.</summary>
    public void SaveFailed(TimeSpan now) => saveAt = Times.Earliest(saveAt, now + SaveAgain);

    /// <summary>Says goodbye and leaves the demand running, so that a restart within the lease does not disturb power.</summary>
    public void Stop(Instant now) => reporter.Stop(now, Output.Reports);

    private static string Describe(DemandResult result) => result switch
    {
        { Accepted: false } => $"Refused a demand: {result.Reason}",
        { Watts: { } watts, Start: { } start, Until: { } until } =>
            FormattableString.Invariant(
                $"Accepted {watts} W from {UtcTimeConverter.Format(start)} until {UtcTimeConverter.Format(until)}."),
        _ => "Accepted off.",
    };

    private void Answer(DemandResult result, Instant now)
    {
        Journal.Note(result.Accepted ? EventKinds.DemandAccepted : EventKinds.DemandRefused, Describe(result), now.Uptime);
        Output.Reports.Add(new Publication(topics.DemandResult, Json.Encode(result), Delivery.Queued));
    }

    private void Save(Instant now)
    {
        (saveAt, numbersReserved) = (TimeSpan.MaxValue, leases.Number + NumberBlock);
        Output.State = new(AggregatorState.CurrentVersion, numbersReserved, leases.Entry, orders.Save(now), HasOrder, [.. orders.Ids])
        {
            Signal = Signal,
        };
    }

    private void Review(Instant now)
    {
        schedule.Reported(now.Uptime);
        var census = new Census(roster, now.Uptime);

        // Silence says nothing about the nodes while the aggregator is itself disconnected, or has only just come back.
        var informed = connectedAt is { } since && (now.Uptime >= since + Roster.Patience || roster.IsComplete(now.Uptime));
        var serving = informed ? EntryChoice.ServingPart(census, leases.Entry) : null;
        if (serving is not null && ChooseEntry(serving, now.Uptime) is var entry && !entry.SequenceEqual(leases.Entry))
        {
            leases.Rename(entry);
            saveAt = now.Uptime;
            Journal.Note(EventKinds.EntryChanged, $"Demand now enters at {string.Join(", ", entry)}.", now.Uptime);
        }

        var waits = informed && DemandWatts is not null && !census.Live.Values.Any(node => node.State == NodeState.Dispatching);
        servedAt = waits ? servedAt : now.Uptime;
        isUnserved = now.Uptime > servedAt + Roster.Patience;
        reporter.Report(Outline(now), census, serving, now, Output.Reports);
    }

    private string[] ChooseEntry(Part serving, TimeSpan now) =>
        EntryChoice.Within(serving, fleet.Entry, leases.Entry, liveFor: node => roster.LiveFor(node, now));

    private FleetStatus Outline(Instant now) => new()
    {
        Online = connectedAt is not null,
        DemandW = DemandWatts,
        DemandUntil = orders.Running is { Watts: not null } ? now.WallAt(orders.DueAt) : null,
        Entry = leases.Entry,
        Boot = Journal.Boot,
        Time = now.Wall,
        UptimeS = now.Uptime.TotalSeconds,
    };
}
