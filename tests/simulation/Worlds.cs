using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Tests;

internal static class Worlds
{
    public static readonly FaultSpec Radio = new("*", DelayMs: 10, JitterMs: 20);

    /// <summary>The paper's Table II on a ring, n1 to n6. n2 is the PV array, in full sun until it is told otherwise.</summary>
    public static Fleet Paper(ConsensusSettings? settings = null)
    {
        var ring = Topology.Ring(6).ToFleet();
        ResourceSpec[] array = [new() { Name = "roof", Kind = ResourceKind.Pv, MaxWatts = 1000 }];
        return ring with
        {
            Nodes = [.. ring.Nodes.Select(node => node.Id == "n2" ? node with { Resources = array } : node)],
            Entry = ["n2"],
            Consensus = settings ?? new(),
            Faults = [Radio],
        };
    }

    /// <summary>Nodes n0, n1 and so on in a line, each with one resource r.</summary>
    public static SimulatedFleet Chain(string settings, params string[] resources)
    {
        var nodes = resources.Select(
            (keys, index) => $"  n{index}: {{ neighbours: [{(index > 0 ? $"n{index - 1}" : "")}], resources: {{ r: {{ {keys} }} }} }}");
        return new(FleetFile.Parse($"fleet: test\n{settings}\nnodes:\n{string.Join('\n', nodes)}", "fleet.yaml"), seed: 1);
    }

    /// <summary>Runs until the demand has been decided.</summary>
    public static SimulatedFleet Serving(string demand, Fleet? fleet = null, int seed = 1)
    {
        var world = new SimulatedFleet(fleet ?? Paper(), seed);
        Assert.True(world.Aggregator.Submit(demand)?.Accepted);
        world.Run(8);
        return world;
    }

    public static void Run(this SimulatedFleet world, double seconds)
    {
        world.RunFor(TimeSpan.FromSeconds(seconds));
        Assert.Empty(world.Invariants.Violations);
    }

    /// <summary>Runs on, and fails if the total leaves these watts by more than 1 W for as much as an instant.</summary>
    public static void Hold(this SimulatedFleet world, double watts, double seconds) => Assert.False(
        world.RunUntil(() => Math.Abs(world.TotalReferenceWatts - watts) > 1, TimeSpan.FromSeconds(seconds)),
        $"The total was {world.TotalReferenceWatts} W at {world.Now}.");

    public static List<T> Record<T>(this SimulatedFleet world, string topic)
        where T : Message
    {
        List<T> heard = [];
        world.Network.Published += publication =>
        {
            if (publication.Topic == topic)
            {
                Assert.True(Json.TryDecode<T>(publication.Payload, out var message));
                heard.Add(message);
            }
        };
        return heard;
    }
}
