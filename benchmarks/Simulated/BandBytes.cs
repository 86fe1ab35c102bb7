using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

internal sealed class BandBytes : Benchmark
{
    private static readonly TimeSpan Watch = TimeSpan.FromMinutes(1);

    public override string Name => "simulated-band-bytes";

    public override string Summary => "payload bytes a second on one link, both directions, with bands and without (protocol version 1)";

    public override IAsyncEnumerable<Row> RunAsync() => Enum.GetValues<SolverKind>().SelectMany(Measure).ToAsyncEnumerable();

    private static IEnumerable<Row> Measure(SolverKind solver)
    {
        var batteries = BatteryFleet.Draw(new Random(1), count: 10, TimeSpan.FromHours(1));
        var byEndurance = batteries.Start(Sharing.Endurance, solver);
        yield return Compare($"{solver}: 10 batteries by endurance", byEndurance, batteries.Start(Sharing.Rating, solver));

        foreach (var nodes in solver == SolverKind.Ratio ? [6] : new[] { 6, 1000 })
        {
            var priced = new CostRun(Topology.Random(nodes, seed: 1), solver, costRatio: 20, seed: 1).World;
            var fleet = priced.Fleet with { Nodes = [.. priced.Fleet.Nodes.Select(WithoutCosts)] };
            var free = new SimulatedFleet(fleet, seed: 1, new() { Plants = false });
            free.RunFor(priced.Now);
            yield return Compare($"{solver}: {nodes} generators with costs", priced, free);
        }
    }

    private static NodeSpec WithoutCosts(NodeSpec node) =>
        node with { Resources = [.. node.Resources.Select(resource => resource with { CostPerKwh = 0 })] };

    private static Row Compare(string what, SimulatedFleet banded, SimulatedFleet plain) => new(what, Rate(banded), "B/s", Rate(plain))
    {
        Note = $"{banded.Nodes[0].Controller!.Dispatch.Ratios.Curve.Steps.Length} bands",
    };

    private static double Rate(SimulatedFleet world)
    {
        world.Aggregator.Play(10_000);
        world.RunFor(TimeSpan.FromSeconds(5));
        var before = world.Network.LinkBytes;
        world.RunFor(Watch);
        var links = world.Nodes.Sum(node => node.Spec.Neighbours.Count) / 2.0;
        return (world.Network.LinkBytes - before) / links / Watch.TotalSeconds;
    }
}
