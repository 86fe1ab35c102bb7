using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Campaigns;

/// <summary>One kind of fault, done to a ring with the paper's ratings that serves 4000 W through n2, on links of 10 to 30 ms.</summary>
public sealed record FaultScenario(string Name, Action<SimulatedFleet> Inject)
{
    public const double DemandWatts = 4000;

    public static IReadOnlyList<FaultScenario> All { get; } =
    [
        new("a node is killed", world => world["n6"].Kill()),
        new("the entry node is killed", world => world["n2"].Kill()),
        new("a node loses power", world => world["n6"].CutPower()),
        new("the entry node loses power", world => world["n2"].CutPower()),
        new("the entry node restarts", world => world["n2"].Start()),
        new("the entry node loses its broker", world => world["n2"].Disconnect()),
        new("the entry node loses its uplink", world => world["n2"].HasUplink = false),
        new("a link is cut", world => Cut(world, "n4/n5")),
        new("a node is isolated", world => Cut(world, "n6/*")),
        new("the entry node is isolated", world => Cut(world, "n2/*")),
        new("the ring splits, the entry node in the smaller part", world => Cut(world, "n3/n4", "n6/n1")),
        new("the entry node is isolated and loses its uplink", world => CutOff(world, ["n2/*"], "n2")),
        new("the ring splits, and the entry node's part loses its uplinks", world => CutOff(world, ["n3/n4", "n6/n1"], "n1", "n2", "n3")),
        new("the aggregator is down for 20 s", world =>
        {
            world.Aggregator.Kill();
            world.RunFor(TimeSpan.FromSeconds(20));
            world.Aggregator.Start();
        }),
    ];

    /// <summary>The seed also picks when, between two renewals of the lease, the fault comes.</summary>
    public Disturbance Run(SolverKind solver, int seed)
    {
        var fleet = Topology.Ring(6).ToFleet() with
        {
            Entry = ["n2"],
            Consensus = new() { Solver = solver },
            Faults = [new("*", DelayMs: 10, JitterMs: 20)],
        };
        var world = new SimulatedFleet(fleet, seed, new() { Plants = false });
        world.Aggregator.Submit(FormattableString.Invariant($"{DemandWatts}"));
        world.RunFor(TimeSpan.FromSeconds(10 + (10 * new Random(seed).NextDouble())));
        return Disturbance.Of(world, DemandWatts, () => Inject(world), watch: 1.5 * fleet.Lease);
    }

    private static void Cut(SimulatedFleet world, params string[] links) =>
        world.Network.Faults.AddRange(links.Select(link => new FaultSpec(link, Cut: true)));

    private static void CutOff(SimulatedFleet world, string[] links, params string[] nodes)
    {
        Cut(world, links);
        Array.ForEach(nodes, node => world[node].HasUplink = false);
    }
}
