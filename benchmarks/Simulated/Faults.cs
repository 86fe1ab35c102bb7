using Apportion.Consensus;
using Apportion.Simulation.Campaigns;

namespace Apportion.Benchmarks.Simulated;

internal sealed class Faults : Benchmark
{
    private const int Seeds = 50;

    public override string Name => "simulated-faults";

    public override string Summary =>
        $"what each fault does to 4000 W on the paper's ring, links of 10 to 30 ms; the worst of {Seeds} seeds";

    public override IAsyncEnumerable<Row> RunAsync() =>
        Enum.GetValues<SolverKind>()
            .SelectMany(solver => FaultScenario.All.Select(scenario => Measure(scenario, solver)))
            .ToAsyncEnumerable();

    private static Row Measure(FaultScenario scenario, SolverKind solver)
    {
        var runs = Enumerable.Range(0, Seeds).Select(seed => scenario.Run(solver, seed)).ToList();
        return new($"{solver}: {scenario.Name}", runs.Max(run => run.Recovery.TotalSeconds), "s to recover")
        {
            Note = $"over by {runs.Max(run => run.OvershootWatts):F0} W for {runs.Max(run => run.Over.TotalSeconds):F2} s, "
                + $"under by {runs.Max(run => run.DipWatts):F0} W",
        };
    }
}
