using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Aggregating.Commitment;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating;

/// <summary>
/// The aggregator without its I/O. The service and the simulator both drive it in the same way: tell it what happened, call
/// <see cref="Advance"/>, act on <see cref="Output"/>, and call <see cref="Advance"/> again by <see cref="DueAt"/>.
/// </summary>
public sealed partial class AggregatorController
{
    /// <summary>The wall clock has been stepped if it moves by more than this against the monotonic clock.</summary>
    private static readonly TimeSpan ClockStepThreshold = TimeSpan.FromSeconds(1);

    /// <summary>A demand that no node serves for this long is a problem.</summary>
    private static readonly TimeSpan UnservedTimeout = TimeSpan.FromSeconds(5);

    private readonly Fleet fleet;
    private readonly Topics topics;
    private readonly DemandLayers layers;
    private readonly CommandResults results;
    private readonly NodeRegistry nodes;
    private readonly LeaseIssuer leases;
    private readonly FleetReporter reporter;
    private readonly DropCounter drops;
    private readonly SiteController site;
    private readonly UnitCommitment units;
    private readonly Outlook outlook;
    private readonly ReportSchedule reports = new();
    private TimeSpan? connectedAt;
    private Instant lastAdvance;
    private TimeSpan lastServedAt;
    private volatile bool isUnserved;

    /// <param name="saved">The last <see cref="AggregatorOutput.State"/> before a restart.</param>
    public AggregatorController(Fleet fleet, AggregatorState? saved, ulong boot, Instant now)
    {
        this.fleet = fleet;
        topics = new Topics(fleet.Name);
        lastAdvance = now;
        Journal = new Journal(topics.FleetSamples, boot);
        Signal = saved?.Signal;
        layers = new DemandLayers(fleet, saved, now);
        results = new CommandResults(topics, Journal, Output);
        nodes = new NodeRegistry(fleet.Nodes.Select(node => node.Id));
        reporter = new FleetReporter(topics, Journal);
        drops = new DropCounter(Journal);
        var resources = new FleetResources(fleet);
        units = new UnitCommitment(topics, resources);
        outlook = new Outlook(resources);
        site = new SiteController(fleet, Journal, now.Uptime);

        // The clock gives a lease number that is very likely high enough even if the stored state was lost.
        var lastNumber = Math.Max(saved?.NumbersUsed ?? 0, now.Wall.ToUnixTimeMilliseconds());
        string[] configuredEntry = fleet.Entry.Count > 0 ? [.. fleet.Entry.Take(Demand.MaxEntryNodes)] : [fleet.Nodes[0].Id];
        leases = new LeaseIssuer(topics, saved?.Entry ?? configuredEntry, lastNumber);
        Journal.Note(EventKinds.Started, "The aggregator started.", now.Uptime);
    }

    /// <summary>The topic filters to subscribe to.</summary>
    public IReadOnlyList<string> Filters => [topics.DemandSet, topics.LimitsSet, topics.NodeStatus(Topics.Any)];

    public Journal Journal { get; }

    public AggregatorOutput Output { get; } = new();

    /// <summary>The last <c>fleet/status</c> that was published. Any thread may read it.</summary>
    public FleetStatus? Status => reporter.Status;

    /// <summary>Why the fleet is not doing as asked, or null. Any thread may read it.</summary>
    public string? Problem
    {
        get
        {
            if (Status is not { NodesOnline: > 0 })
            {
                return "No node is online.";
            }

            if (Status.DuplicateNodes is { } duplicates)
            {
                return FleetReporter.ExplainDuplicates(duplicates);
            }

            return isUnserved
                ? "No node serves the demand. Each gives its reason; if that is a lack of demand, no lease reaches the entry nodes."
                : Status.MeterFault;
        }
    }

    /// <summary>How many messages could not be used. Any thread may read it.</summary>
    public long Dropped => drops.Count;

    /// <summary>Whether an operator's demand, or <c>off</c>, is in force. It overrides a schedule or signal.</summary>
    public bool HasOperatorDemand => layers.Demands.Running is not null;

    /// <summary>Whether an operator's <c>off</c> is in force.</summary>
    public bool IsOff => layers.Demands.Running is { IsOff: true };

    /// <summary>The schedule or signal that was last played, before a restart or since.</summary>
    public PlayedSignal? Signal { get; private set; }

    /// <summary>What is asked of the fleet now. Null for no demand.</summary>
    public double? DemandWatts => Target.Watts;

    public DemandTarget Target => layers.Target;

    /// <summary>What the fleet's references are to add up to: the demand, corrected by the meter and held within the limits.</summary>
    public double? LeasedWatts => site.LeasedWatts;

    /// <summary>What the nodes add to <see cref="LeasedWatts"/>: the demand's curve, cut off at the limits.</summary>
    public FrequencyCurve? LeasedCurve => site.LeasedCurve;

    public TimeSpan DueAt
    {
        get
        {
            var dueAt = Times.Earliest(Times.Earliest(layers.DueAt, site.DueAt), reports.DueAt);
            return IsConnected && isActive && site.MayLease ? Times.Earliest(dueAt, leases.DueAt) : dueAt;
        }
    }

    private bool IsConnected => connectedAt is not null;

    /// <summary>The MQTT last will. It depends on no state, so any thread may ask for it.</summary>
    public Publication LastWill(DateTimeOffset time) => reporter.OfflineStatus(time);

    public void Connected(TimeSpan now)
    {
        connectedAt = now;
        leases.RenewNow();
    }

    public void Disconnected() => connectedAt = null;

    /// <summary>Sets the demand that holds while no operator's does: the present value of a schedule or a regulation signal.</summary>
    public void Play(double? watts, TimeSpan now)
    {
        if (watts != layers.ScheduleWatts)
        {
            layers.ScheduleWatts = watts;
            reports.Changed(now);
        }
    }

    /// <summary>
    /// Records that a signal has started or ended. The state goes into <see cref="Output"/> at once, so that an <c>off</c> and the end
    /// of the signal that it stops are stored together.
    /// </summary>
    public void Remember(PlayedSignal signal, Instant now)
    {
        Signal = signal;
        Save(now);
    }

    /// <summary>Sets what OpenADR events ask, beneath an operator's demand and above the schedule.</summary>
    public void Follow(UtilityRequest request, TimeSpan now)
    {
        layers.Utility = request;
        leases.RenewNow();
        reports.Changed(now);
    }

    public void Receive(in Incoming message, Instant now)
    {
        var topic = topics.Parse(message.Topic);
        if (topic.Kind == TopicKind.DemandSet)
        {
            Submit(message.Payload, message.Retained, now);
        }
        else if (topic.Kind == TopicKind.LimitsSet)
        {
            SubmitLimits(message.Payload, message.Retained, now);
        }
        else if (topic.Kind == TopicKind.NodeStatus
            && Json.TryDecode<NodeStatus>(message.Payload, out var status)
            && nodes.TryReceive(topic.Node, status, now.Uptime))
        {
            leases.ContinueAbove(status.DemandNumber);
            reports.Changed(now.Uptime);
        }
        else
        {
            drops.Drop(message.Topic, "it is not the status of a node.", now.Uptime);
        }
    }

    /// <summary>Takes a new reading of the grid meter, with the meter's own sign. An old reading must not be given again.</summary>
    /// <param name="staleIn">For a sum in which a term was not sent again, how much longer that term counts.</param>
    public void MeterRead(double watts, TimeSpan now, TimeSpan? staleIn = null)
    {
        site.MeterRead(watts, staleIn, now);
        reports.Changed(now);
    }

    /// <summary>Says that the grid meter gave no usable reading. The last good one counts until it is stale.</summary>
    /// <param name="reason">A sentence, which becomes part of <see cref="FleetStatus.MeterFault"/>.</param>
    public void MeterUnknown(string reason, TimeSpan now)
    {
        site.MeterUnknown(reason);
        reports.Changed(now);
    }

    public FleetReport Report(Instant now) => new(Status ?? StatusHeader(now), fleet.Name, nodes.All(now));

    /// <summary>Whether every node of the fleet file is online.</summary>
    public bool HearsAllNodes(TimeSpan now) => fleet.Nodes.All(node => nodes.StatusOf(node.Id, now) is not null);

    public void Advance(Instant now)
    {
        var clockStepped = (lastAdvance.WallAt(now.Uptime) - now.Wall).Duration() > ClockStepThreshold;
        lastAdvance = now;
        if (clockStepped)
        {
            layers.ClockStepped(now);
            ClockStepped?.Invoke();
        }

        var targetChanged = layers.Advance(now.Uptime);
        if (targetChanged || clockStepped)
        {
            TargetChanged(now.Uptime);
        }

        if (now.Uptime >= reports.DueAt)
        {
            ReviewFleet(now);
        }
        else if (site.Advance(Target, now.Uptime))
        {
            reports.Changed(now.Uptime);
        }

        if (IsConnected && isActive)
        {
            IssueLeases(Target, now);
        }

        if (now.Uptime >= saveAt || leases.Number >= numbersReserved)
        {
            Save(now);
        }
    }

    /// <summary>Reports the fleet offline but leaves the lease running, so that a restart within it does not disturb power.</summary>
    public void Stop(Instant now) => reporter.Stop(now, Output.Reports);

    /// <summary>Grants the fleet the watts at which the site does as it is asked.</summary>
    private void IssueLeases(DemandTarget target, Instant now)
    {
        if (site.MayLease)
        {
            leases.Advance(
                site.LeasedWatts, site.LeasedCurve, site.LeaseTime(target), target.LeaseLimit, nodes, now.Uptime, Output.Leases);
        }
    }

    private void TargetChanged(TimeSpan now)
    {
        saveAt = now;
        leases.RenewNow();
        reports.Changed(now);
    }

    /// <summary>Works out the fleet's topology, moves the entry nodes if need be, and publishes the status.</summary>
    private void ReviewFleet(Instant now)
    {
        reports.Reported(now.Uptime);
        var topology = new FleetTopology(nodes, now.Uptime);
        var knowsNodes = KnowsNodes(now.Uptime);
        var serving = knowsNodes ? EntrySelection.ServingPartition(topology, leases.Entry) : null;
        if (serving is not null && isActive)
        {
            SelectEntry(serving, now.Uptime);
        }

        var anyNodeDispatches = topology.Online.Values.Any(node => node.State == NodeState.Dispatching);
        if (!knowsNodes || DemandWatts is null || anyNodeDispatches)
        {
            lastServedAt = now.Uptime;
        }

        isUnserved = now.Uptime > lastServedAt + UnservedTimeout;
        site.Observe(Target, topology, serving, knowsNodes, now.Uptime);
        site.Advance(Target, now.Uptime);
        outlook.Observe(topology.UnheardCount == 0 ? serving : null);
        var header = outlook.AddTo(site.AddTo(StatusHeader(now)), site.Plan?.Aim);
        header = site.Response.AddTo(header, Target.FrequencyCurve);
        reporter.Report(header, site.NeededWatts, site.MissingResponseWatts, topology, serving, now);
        if (!isActive)
        {
            return;
        }

        reporter.Publish(now, Output.Reports);
        if (serving is not null && site.Plan is { } plan)
        {
            units.Review(topology, serving, plan.Aim with { ResponseWatts = site.ResponseWatts }, now.Uptime, Output.Leases);
        }
    }

    /// <summary>A node's silence says nothing while the aggregator is itself disconnected, or has only just connected.</summary>
    private bool KnowsNodes(TimeSpan now) => IsConnected && (now >= connectedAt + NodePresence.Timeout || nodes.AreAllAccountedFor(now));

    private void SelectEntry(Partition serving, TimeSpan now)
    {
        var entry = EntrySelection.EntryNodes(serving, fleet.Entry, leases.Entry, node => nodes.OnlineFor(node, now));
        if (!entry.SequenceEqual(leases.Entry))
        {
            leases.ChangeEntry(entry);
            saveAt = now;
            Journal.Note(EventKinds.EntryChanged, $"Demand now enters at {string.Join(", ", entry)}.", now);
        }
    }

    /// <summary>The fields of the fleet's status that do not come from the nodes.</summary>
    private FleetStatus StatusHeader(Instant now) => new()
    {
        Online = IsConnected,
        DemandW = DemandWatts,
        DemandUntil = layers.DemandEndsAt is { } end ? now.WallAt(end) : null,
        DemandSource = Target.Source,
        ExportLimitW = layers.Limits.ExportWatts,
        ImportLimitW = layers.Limits.ImportWatts,
        Entry = leases.Entry,
        Boot = Journal.Boot,
        Time = now.Wall,
        UptimeS = now.Uptime.TotalSeconds,
        Role = role,
        Standbys = standbys,
    };
}
