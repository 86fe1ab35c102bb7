using Apportion.Consensus;
using Apportion.Simulation.Campaigns;

namespace Apportion.Benchmarks.Simulated;

internal sealed class Hunting : Benchmark
{
    public override string Name => "simulated-hunting";

    public override string Summary => "ten batteries under one demand for four hours, sharing by endurance";

    public override bool IsLong => true;

    public override IAsyncEnumerable<Row> RunAsync() =>
        new[] { SolverKind.Sweep, SolverKind.Ratio }.SelectMany(Measure).ToAsyncEnumerable();

    private static IEnumerable<Row> Measure(SolverKind solver)
    {
        var fleet = BatteryFleet.Draw(new Random(1), count: 10, TimeSpan.FromHours(1));
        var run = SteadyRun.Of(fleet, solver);
        yield return new($"{solver}: most turns over 2.5 % of rating", run.MostSwings, "in 10 min", Target: Target.AtMost(2));
        yield return new($"{solver}: most turns over 1 % of rating", run.MostReversals, "in 4 h");
        yield return new($"{solver}: largest step of a reference", 100 * run.LargestStepOfRating, "% of rating");
        yield return new($"{solver}: least time between cycles", run.LeastCycleGap.TotalSeconds, "s", Target: Target.AtLeast(10));
    }
}
