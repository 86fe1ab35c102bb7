using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Standby;

/// <summary>The site broker as several aggregators see it: one order for all, retained messages, and sessions that keep commands.</summary>
/// <remarks>It takes the place of the fleet's own <see cref="SimulatedAggregator"/>, which is killed.</remarks>
public sealed class SimulatedSiteBroker
{
    private readonly List<SimulatedInstance> instances = [];
    private readonly Dictionary<string, byte[]> retained = [];

    public SimulatedSiteBroker(SimulatedFleet world)
    {
        World = world;
        world.Aggregator.Kill();
        world.Network.Published += Route;
    }

    public SimulatedFleet World { get; }

    public IReadOnlyList<SimulatedInstance> Instances => instances;

    internal IEnumerable<Incoming> Retained => retained.Select(message => new Incoming(message.Key, message.Value, Retained: true));

    /// <summary>Adds an aggregator with an empty disk, and starts it.</summary>
    public SimulatedInstance Start(string name)
    {
        var instance = new SimulatedInstance(this, name);
        instances.Add(instance);
        instance.Start();
        return instance;
    }

    /// <summary>Publishes at QoS 1, as an operator would.</summary>
    public void Publish(string topic, string payload) =>
        World.Network.FromSite(new Publication(topic, Encoding.UTF8.GetBytes(payload), Delivery.Queued));

    public void ForgetRetained() => retained.Clear();

    private void Route(Publication publication)
    {
        var kind = World.Topics.Parse(publication.Topic).Kind;
        var isCommand = kind is TopicKind.DemandSet or TopicKind.LimitsSet;
        if (!isCommand && kind is not (TopicKind.NodeStatus or TopicKind.FleetStatus or TopicKind.Aggregator))
        {
            return;
        }

        if (publication.Delivery == Delivery.Retained)
        {
            retained[publication.Topic] = publication.Payload;
        }

        instances.ForEach(instance => instance.Send(new Incoming(publication.Topic, publication.Payload), isCommand));
    }
}
