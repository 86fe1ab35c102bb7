using System.ComponentModel;
using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Dispatching;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Nodes.Resources;
using Apportion.Control.Nodes.Units;

namespace Apportion.Control.Nodes;

/// <summary>
/// All of a node but its I/O: payloads, readings and time in; publications and setpoints out. The service and the simulator
/// both drive this. Tell it what happened, call <see cref="Advance"/>, act on <see cref="Output"/>, and come back by <see cref="DueAt"/>.
/// </summary>
public sealed class NodeController
{
    private readonly string id;
    private readonly Topics topics;
    private readonly ConsensusNode consensus;
    private readonly LocalResources resources;
    private readonly UnitOrders orders;
    private readonly GridFrequency frequency;
    private readonly NodeReporter reporter;
    private bool started;

    /// <param name="boot">Random at each start, and never 0.</param>
    public NodeController(Fleet fleet, NodeSpec node, ulong boot, TimeSpan now)
    {
        id = node.Id;
        topics = new Topics(fleet.Name);
        Journal = new Journal(topics.NodeSamples(id), boot);
        LastWill = new LastWill(topics, id, boot);
        Farewells = new Farewells(topics, id, boot);
        consensus = new ConsensusNode(id, boot, node.Neighbours, fleet.Consensus, now);
        resources = new LocalResources(node, fleet);
        orders = new UnitOrders(boot, fleet.Lease);
        frequency = new GridFrequency(node);
        Drops = new DropCounter(Journal);
        reporter = new NodeReporter(topics.NodeStatus(id), consensus, resources, frequency, Journal, Drops);
    }

    public IReadOnlyList<string> LinkFilters => [topics.Link(id, Topics.Any), topics.Goodbye(Topics.Any)];

    public IReadOnlyList<string> SiteFilters => [topics.NodeDemand(id), topics.ResourceSet(id, Topics.Any), topics.FrequencySet(id)];

    public LastWill LastWill { get; }

    /// <summary>Another name for <see cref="LastWill"/>.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Farewells Farewells { get; }

    public Journal Journal { get; }

    public DropCounter Drops { get; }

    public NodeOutput Output { get; } = new();

    public IReadOnlyList<Setpoint> Setpoints => resources.Setpoints;

    public Offer Offer => resources.Offer;

    public Dispatch Dispatch => consensus.Dispatch;

    public ConsensusState State => consensus.State;

    public long DemandNumber => consensus.DemandNumber;

    /// <summary>The terms of the last cycle that it decided.</summary>
    public CycleTerms? LastTerms => consensus.LastOutcome?.Terms;

    /// <summary>The sum of the references, less local load.</summary>
    public double ReferenceWatts => resources.ReferenceWatts;

    /// <summary>The part of <see cref="ReferenceWatts"/> that stopping units give, and that is no longer offered.</summary>
    public double HandoverWatts => resources.HandoverWatts;

    public double LoadWatts => resources.LoadWatts;

    /// <summary>The last status that it published. Any thread may read this, <see cref="Problems"/> and <see cref="Decisions"/>.</summary>
    public NodeStatus? Status => reporter.Status;

    /// <summary>What keeps the node from doing all that its fleet file says, a sentence each.</summary>
    public IReadOnlyList<string> Problems => reporter.Problems;

    public long Decisions => reporter.Decisions;

    public bool HasStopped { get; private set; }

    public TimeSpan DueAt => Times.Earliest(Times.Earliest(consensus.DueAt, frequency.DueAt), reporter.DueAt);

    /// <summary>A resource as it is now, which <see cref="Status"/> may not show yet.</summary>
    public ResourceStatus StatusOf(string resource, TimeSpan now) => resources.Status(now).Single(status => status.Name == resource);

    public void LinksConnected(int connection, TimeSpan now) => consensus.Connected(connection, now);

    public void LinksLost(TimeSpan now) => consensus.Disconnected(now);

    public void SiteConnected(int connection, TimeSpan now) => reporter.Connected(connection, now);

    public void Report(ConverterReading reading, TimeSpan now)
    {
        var frequencyProblem = frequency.Report(reading, now);
        if ((resources.Report(reading, now) ?? frequencyProblem) is { } problem)
        {
            Drops.Drop($"the converter of {reading.Resource}", problem, now);
        }

        reporter.Measured(now);
    }

    public void SetReading(ResourceReading reading, TimeSpan now)
    {
        resources.Report(reading, now);
        reporter.Measured(now);
    }

    public void Receive(in Incoming message, TimeSpan now)
    {
        var topic = topics.Parse(message.Topic);
        var problem = topic.Kind switch
        {
            TopicKind.Goodbye => ReceiveGoodbye(topic.Node, message.Payload, now),
            _ when topic.Node != id => "the topic is not one of this node's.",
            TopicKind.Link or TopicKind.NodeDemand or TopicKind.FrequencySet when message.Retained =>
                "a retained message may be of any age.",
            TopicKind.Link => ReceiveLink(topic.Detail, message.Payload, now),
            TopicKind.NodeDemand => ReceiveDemand(message.Payload, now),
            TopicKind.ResourceSet => ReceiveUpdate(topic.Detail, message.Payload, now),
            TopicKind.FrequencySet => frequency.Receive(message.Payload, now),
            _ => "nodes do not read this topic.",
        };
        if (problem is not null)
        {
            Drops.Drop(message.Topic, problem, now);
        }
    }

    public void Advance(Instant now)
    {
        var events = consensus.Output.Events;
        var earlierEvents = events.Count;
        resources.Follow(events, 0, now.Uptime);
        resources.Advance(now.Uptime, orders);
        frequency.Advance(now.Uptime);
        consensus.Offer = resources.Offer;
        consensus.FrequencyHz = frequency.Hz;
        consensus.Advance(now.Uptime);
        resources.Follow(events, earlierEvents, now.Uptime);
        Output.SetpointsChanged |= resources.Dispatch(consensus.Dispatch.Watts, FleetDispatch.Of(consensus.Dispatch)) || !started;
        if (!started)
        {
            started = true;
            Journal.Note(EventKinds.Started, "The node started.", now.Uptime);
        }

        foreach (var (to, message) in consensus.Output.Messages)
        {
            Output.ToNeighbours.Add(new Publication(topics.Link(to, id), LinkCodec.Encode(message), Delivery.Live));
        }

        reporter.Advance(consensus.Output.Events, now, Output.ToSite);
        Output.Events.AddRange(consensus.Output.Events);
        consensus.Output.Clear();
    }

    /// <summary>Falls back and says goodbye. Nothing may be called after this.</summary>
    public void Stop(Instant now)
    {
        HasStopped = true;
        resources.Stop(now.Uptime);
        Output.SetpointsChanged = true;
        Output.ToNeighbours.Add(LastWill.ToNeighbours(consensus.Session.Connection));
        reporter.Stop(LastWill, now, Output.ToSite);
    }

    private string? ReceiveLink(string peer, byte[] payload, TimeSpan now)
    {
        if (peer == id)
        {
            return "a node is not its own neighbour.";
        }

        if (LinkCodec.TryDecode(payload, out var message))
        {
            return consensus.Receive(peer, message, now, out var reason) ? null : reason;
        }

        if (!LinkCodec.IsOfAnotherVersion(payload))
        {
            return "it is not a link message.";
        }

        consensus.Refuse(peer, now);
        return $"{peer} sent protocol version {payload[0]}, which this node could not read. It knows up to {LinkCodec.ExtendedVersion}.";
    }

    private string? ReceiveGoodbye(string peer, byte[] payload, TimeSpan now)
    {
        if (!Json.TryDecode<Goodbye>(payload, out var goodbye) || !BootId.TryParse(goodbye.Boot, out var boot))
        {
            return "it is not a goodbye.";
        }

        consensus.Depart(peer, new Session(boot, goodbye.Connection), now);
        return null;
    }

    private string? ReceiveDemand(byte[] payload, TimeSpan now)
    {
        if (!Json.TryDecode<DemandLease>(payload, out var lease))
        {
            return Json.TryDecode<UnitCommand>(payload, out var command)
                ? orders.Receive(command, now)
                : "it is not a lease from the aggregator. Demands go to demand/set.";
        }

        consensus.Receive(lease.ToDemand(), now);
        return null;
    }

    private string? ReceiveUpdate(string resource, byte[] payload, TimeSpan now) =>
        ResourceUpdate.TryParse(payload, out var update, out var reason) ? resources.Set(resource, update, now) : reason;
}
