using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Simulation.Fleets;

/// <summary>The mesh of brokers. Each message on a link draws its own delay, so messages overtake each other.</summary>
public sealed class SimulatedNetwork
{
    /// <summary>What every hop takes at least, and all that a hop to or from the site takes.</summary>
    private static readonly TimeSpan Hop = TimeSpan.FromMilliseconds(0.5);

    private static readonly FaultSpec NoFault = new("*");

    private readonly SimulatedFleet world;
    private readonly MassLeak? leak;
    private readonly bool losesBands;
    private readonly Dictionary<string, Topic> parsed = [];
    private readonly List<FaultSpec> faults;
    private FaultIndex? faultIndex;

    internal SimulatedNetwork(SimulatedFleet world, Sabotage sabotage)
    {
        this.world = world;
        leak = sabotage == Sabotage.NoRunningSums ? new MassLeak() : null;
        losesBands = sabotage == Sabotage.NoBands;
        faults = [.. world.Fleet.Faults];
    }

    /// <summary>Everything that any service publishes, before any of it is lost.</summary>
    public event Action<Publication>? Published;

    /// <summary>At first those of the fleet file. Of the faults that match a link, the last one counts.</summary>
    /// <remarks>Ask for the list again for each change: asking is what makes the network read it anew.</remarks>
    public List<FaultSpec> Faults
    {
        get
        {
            faultIndex = null;
            return faults;
        }
    }

    public long LinkMessages { get; private set; }

    public long LinkBytes { get; private set; }

    /// <summary>Publishes at the site broker, as a user or the profile service would.</summary>
    public void FromSite(Publication publication)
    {
        Published?.Invoke(publication);
        if (TopicOf(publication) is { Kind: TopicKind.NodeDemand or TopicKind.ResourceSet or TopicKind.FrequencySet } topic
            && world.Find(topic.Node) is { HasUplink: true } node)
        {
            world.Events.After(Hop, () => node.Deliver(new Incoming(publication.Topic, publication.Payload)));
        }
    }

    internal void FromNode(SimulatedNode sender, Publication publication)
    {
        Published?.Invoke(publication);
        var topic = TopicOf(publication);
        if (topic.Kind == TopicKind.Link)
        {
            LinkMessages++;
            LinkBytes += publication.Payload.Length;
            SendOverLink(sender.Id, topic.Node, publication);
        }
        else if (topic.Kind == TopicKind.Goodbye)
        {
            foreach (var peer in sender.Spec.Neighbours.Union(sender.Controller?.Status?.Neighbours.Select(link => link.Id) ?? []))
            {
                SendOverLink(sender.Id, peer, publication);
            }
        }
        else if (topic.Kind == TopicKind.NodeStatus && sender.HasUplink)
        {
            ToAggregator(new Incoming(publication.Topic, publication.Payload));
        }
    }

    private void ToAggregator(Incoming message) => world.Events.After(Hop, () => world.Aggregator.Deliver(message));

    private void SendOverLink(string from, string to, Publication publication)
    {
        faultIndex ??= new(faults);
        var fault = faultIndex.On(from, to, world.Now) ?? NoFault;
        var copies = fault.DrawCopies(world.Random);
        var payload = leak?.Pass(publication, isLost: copies == 0) ?? publication.Payload;
        var message = new Incoming(publication.Topic, losesBands ? BandLoss.Pass(payload) : payload);
        if (world.Find(to) is not { } receiver)
        {
            return;
        }

        for (var copy = 0; copy < copies; copy++)
        {
            var delay = fault.DrawDelay(world.Random);
            world.Events.After(delay > Hop ? delay : Hop, () => receiver.Deliver(message));
        }
    }

    private Topic TopicOf(Publication publication) =>
        parsed.TryGetValue(publication.Topic, out var topic) ? topic : parsed[publication.Topic] = world.Topics.Parse(publication.Topic);
}
