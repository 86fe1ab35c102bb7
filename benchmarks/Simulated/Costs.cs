using Apportion.Consensus;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

internal sealed class Costs : Benchmark
{
    private static readonly double[] Demands = [0.05, 0.3, 0.6, 0.95];

    public override string Name => "simulated-costs";

    public override string Summary => "generators of random costs, one crossing after each of four demands: cost above the least";

    public override IAsyncEnumerable<Row> RunAsync() =>
        new[] { (SolverKind.Ratio, 6), (SolverKind.Ratio, 30), (SolverKind.Sweep, 6), (SolverKind.Sweep, 100), (SolverKind.Sweep, 10_000) }
            .SelectMany(run => Measure(run.Item1, run.Item2, costRatio: 20))
            .Concat(Measure(SolverKind.Sweep, 2000, costRatio: 1e6))
            .ToAsyncEnumerable();

    private static IEnumerable<Row> Measure(SolverKind solver, int nodes, double costRatio)
    {
        var run = new CostRun(Topology.Random(nodes, seed: 1), solver, costRatio, seed: 1);
        var results = Demands.Select(run.Ask).ToList();
        var allowedWatts = solver == SolverKind.Ratio ? new ConsensusSettings().Tolerance * run.RangeWatts : 0.01;
        var what = $"{solver}, {nodes} nodes, costs 1 to {costRatio:0}";
        var bands = run.World.Nodes[0].Controller!.Dispatch.Ratios.Curve.Steps.Length;
        yield return new($"{what}: excess", 100 * (results.Max(result => result.CostRatio) - 1), "%", Target: Target.AtMost(0.5))
        {
            Note = $"{bands} bands",
        };
        yield return new($"{what}: miss", results.Max(result => result.MissWatts), "W", Target: Target.AtMost(allowedWatts));
    }
}
