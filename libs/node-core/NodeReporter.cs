using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Dispatching;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Nodes.Resources;

namespace Apportion.Control.Nodes;

/// <summary>Tells the aggregator and the historian what a node is doing. Nothing here affects power.</summary>
internal sealed class NodeReporter(
    string statusTopic, ConsensusNode consensus, LocalResources resources, GridFrequency frequency, Journal journal, DropCounter drops)
{
    private const double DeadbandWatts = 0.5;

    /// <summary>A measurement that moves by less than this share of the node's range waits for the next second's report.</summary>
    private const double DeadbandShare = 0.01;

    private readonly ReportSchedule schedule = new();
    private readonly FrequencyReporter response = new(frequency, consensus, resources, journal);
    private FallbackReason? reportedReason;
    private int connection;
    private long sequence;

    public NodeStatus? Status { get; private set; }

    public IReadOnlyList<string> Problems => Status is { } status ? [.. ProblemsOf(status)] : ["It has not started."];

    public long Decisions { get; private set; }

    public TimeSpan DueAt => schedule.DueAt;

    public void Connected(int connection, TimeSpan now)
    {
        this.connection = connection;
        schedule.Changed(now);
    }

    public void Measured(TimeSpan now)
    {
        var thresholdWatts = Math.Max(DeadbandWatts, DeadbandShare * resources.Offer.RangeWatts);
        if (Differs(Totals.MeasuredWatts(resources.Status(now)), Status?.MeasuredW, thresholdWatts))
        {
            schedule.Changed(now);
        }
    }

    public void Advance(List<ConsensusEvent> events, Instant now, List<Publication> output)
    {
        foreach (var consensusEvent in events)
        {
            Record(consensusEvent, now.Uptime);
        }

        if (consensus.Dispatch.Reason != reportedReason)
        {
            reportedReason = consensus.Dispatch.Reason;
            RecordDispatch(now.Uptime);
            schedule.Changed(now.Uptime);
        }

        var hasMoved = Differs(resources.ReferenceWatts, Status?.ReferenceW, DeadbandWatts);
        if (hasMoved || consensus.DemandWatts != Status?.DemandW || response.HasNewsSince(Status))
        {
            schedule.Changed(now.Uptime);
        }

        if (now.Uptime >= DueAt)
        {
            Report(now, output);
        }
    }

    public void Stop(LastWill lastWill, Instant now, List<Publication> output)
    {
        journal.Note(
            EventKinds.Stopped, "The node stopped. Its log names any converter that did not acknowledge its fallback.", now.Uptime);
        output.Add(journal.Flush(Status is null ? [] : SeriesOf(Status).ToDictionary(series => series.Key, _ => (double?)null), now));
        output.Add(lastWill.ToSite(connection, now.Wall, "It was stopped.", ++sequence));
    }

    private static bool Differs(double? a, double? b, double by) => a.HasValue != b.HasValue || Math.Abs(a - b ?? 0) > by;

    private static string? Explain(FallbackReason reason) => reason switch
    {
        FallbackReason.NoDemand => "There is no demand.",
        FallbackReason.DemandExpired => "The demand's lease ran out.",
        FallbackReason.WaitingForNeighbours => "It is waiting for its neighbours.",
        FallbackReason.WaitingForDecision => "It is waiting for a decision.",
        FallbackReason.NoEntryInReach => "No entry node is in reach.",
        FallbackReason.BrokerLost => "It has no connection to its broker.",
        FallbackReason.CyclesStalled => "Its cycles have stalled or been reopened for two minutes.",
        _ => null,
    };

    private static IEnumerable<string> ProblemsOf(NodeStatus status) =>
    [
        .. status.Reason is { } reason && reason != Explain(FallbackReason.NoDemand) ? [reason] : Array.Empty<string>(),
        .. status.Neighbours.Where(link => link.State != LinkState.Up).Select(link => $"The link to {link.Id} is not up."),
        .. status.Resources.Where(resource => resource.Fault is not null).Select(resource => $"{resource.Name}: {resource.Fault}"),
    ];

    private Dictionary<string, double?> SeriesOf(NodeStatus status)
    {
        var values = new Dictionary<string, double?>
        {
            [SeriesNames.Reference] = status.ReferenceW,
            [SeriesNames.Measured] = status.MeasuredW,
            [SeriesNames.DcLinkVoltage] = Totals.Rounded(status.Resources.Average(resource => resource.DcLinkV)),
        };
        foreach (var resource in status.Resources)
        {
            values[$"{resource.Name}/{SeriesNames.Reference}"] = Totals.Rounded(resource.ReferenceW);
            values[$"{resource.Name}/{SeriesNames.Measured}"] = Totals.Rounded(resource.MeasuredW);
            if (resource.Kind == ResourceKind.Pv)
            {
                values[$"{resource.Name}/{SeriesNames.Available}"] = Totals.Rounded(resource.MaxW);
            }
            else if (resource.Kind == ResourceKind.Battery)
            {
                values[$"{resource.Name}/{SeriesNames.StateOfCharge}"] = Totals.Rounded(resource.SocPercent);
            }
        }

        response.AddSeries(status, values);
        return values;
    }

    private static DecisionStatus StatusOf(Outcome last, double? demandWatts) =>
        new(last.Terms.Id.ToString(), [.. last.EntryPresent], demandWatts is { } watts ? last.Decision.Ratios.Level(watts) : null)
        {
            TiersW = last.Decision.EntryBits == 0 ? null : TiersOf(last.Decision.Ratios),
        };

    /// <summary>The entry nodes' shares of the demand add up to 1, so dividing a ratio by theirs gives watts again.</summary>
    private static double[]? TiersOf(Masses ratios)
    {
        double[] edges = [0, ratios.C1, ratios.C2, ratios.C3, ratios.S];
        var watts = Array.ConvertAll(edges, edge => Math.Round((ratios.M + edge) / ratios.U, 1));
        return Array.TrueForAll(watts, double.IsFinite) ? watts : null;
    }

    private static LinkState StateOf(Link link, TimeSpan now) => link switch
    {
        { IsUp: true } => LinkState.Up,
        _ when link.IsRefused(now) => LinkState.Refused,
        _ when link.IsHeld(now) => LinkState.Held,
        _ => LinkState.Down,
    };

    private void RecordDispatch(TimeSpan now)
    {
        if (Explain(consensus.Dispatch.Reason) is { } why)
        {
            journal.Note(EventKinds.Fallback, $"In fallback. {why}", now);
        }
        else
        {
            journal.Note(EventKinds.Dispatching, "Serving the demand.", now);
        }
    }

    private void RecordFaultChange(ResourceStatus resource, string? earlierFault, TimeSpan now)
    {
        if (resource.Fault == earlierFault)
        {
            return;
        }

        if (resource.Fault is null)
        {
            journal.Note(EventKinds.ResourceRecovered, $"{resource.Name}: fault cleared. It was: {earlierFault}", now);
        }
        else
        {
            journal.Note(EventKinds.ResourceFault, $"{resource.Name}: {resource.Fault}", now);
        }
    }

    private void RecordUnitChange(ResourceStatus resource, UnitState? earlierState, TimeSpan now)
    {
        var isRunning = resource.Unit?.State == UnitState.Running;
        if (isRunning != (earlierState == UnitState.Running))
        {
            var kind = isRunning ? EventKinds.UnitStarted : EventKinds.UnitStopped;
            journal.Note(kind, $"{resource.Name} {(isRunning ? "runs" : "stops")}.", now);
        }
    }

    private void Record(ConsensusEvent consensusEvent, TimeSpan now)
    {
        if (consensusEvent is LinkChanged link)
        {
            var kind = link.IsUp ? EventKinds.LinkUp : EventKinds.LinkDown;
            journal.Note(kind, $"The link to {link.Peer} is {(link.IsUp ? "up" : "down")}.", now);
            schedule.Changed(now);
        }
        else if (consensusEvent is CycleDecided { Outcome: { Terms: var terms, Decision: var decision } } decided)
        {
            Decisions++;
            var demandWatts = consensus.DemandWatts ?? 0;
            journal.Note(new CycleSample(
                terms.Id.ToString(),
                terms.Solver.ToString().ToLowerInvariant(),
                now.TotalSeconds,
                decided.Duration.TotalSeconds,
                decided.Iterations,
                decision.Spread,
                decision.Ratios.Level(demandWatts),
                [.. decided.Trace.Select(point => new TracePoint(point.Iteration, Math.Round(point.Ratios.Level(demandWatts), 6)))]));
        }
    }

    private void Report(Instant now, List<Publication> output)
    {
        var current = resources.Status(now.Uptime);
        for (var i = 0; i < current.Length; i++)
        {
            RecordFaultChange(current[i], Status?.Resources[i].Fault, now.Uptime);
            RecordUnitChange(current[i], Status?.Resources[i].Unit?.State, now.Uptime);
        }

        var status = new NodeStatus
        {
            State = consensus.Dispatch.Watts is null ? NodeState.Fallback : NodeState.Dispatching,
            Reason = Explain(consensus.Dispatch.Reason),
            ReferenceW = Totals.Rounded(resources.ReferenceWatts),
            MeasuredW = Totals.Rounded(Totals.MeasuredWatts(current)),
            MinW = Totals.Rounded(resources.Bounds.MinWatts),
            MaxW = Totals.Rounded(resources.Bounds.MaxWatts),
            DemandW = consensus.DemandWatts,
            DemandNumber = consensus.DemandNumber,
            LinkVersion = LinkCodec.ExtendedVersion,
            Neighbours = [.. consensus.Links.Select(link => new NeighbourStatus(link.Peer, StateOf(link, now.Uptime)))],
            Resources = current,
            Decision = consensus.LastOutcome is { } last ? StatusOf(last, consensus.DemandWatts) : null,
            Dropped = drops.Count,
            Boot = BootId.Format(consensus.Session.Boot),
            Connection = connection,
            Sequence = ++sequence,
            Time = now.Wall,
            UptimeS = now.Uptime.TotalSeconds,
        };
        Status = response.AddTo(status, now.Uptime);
        schedule.Reported(now.Uptime);
        output.Add(new Publication(statusTopic, Json.Encode(Status), Delivery.Retained));
        output.Add(journal.Flush(SeriesOf(Status), now));
    }
}
