using System.Collections.Concurrent;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Benchmarks.Simulated;

/// <summary>This benchmark is long, so it uses every core and gives each fleet's row as that is done.</summary>
internal sealed class EnduranceInFull : Benchmark
{
    public override string Name => "simulated-endurance-in-full";

    public override string Summary => "the fleets of simulated-endurance, with a node and a plant for each battery, and an aggregator";

    public override bool IsLong => true;

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var smallestFirst = Enumerable.Range(0, Endurance.Fleets).OrderBy(seed => Endurance.Draw(seed).Batteries.Count);
        var rows = Partitioner.Create(smallestFirst, EnumerablePartitionerOptions.NoBuffering)
            .AsParallel()
            .WithMergeOptions(ParallelMergeOptions.NotBuffered)
            .Select(Measure);
        List<double> figures = [];
        await foreach (var row in rows.ToAsyncEnumerable())
        {
            figures.Add(row.Figure);
            yield return row;
        }

        yield return new("mean", figures.Average(), Endurance.Unit);
        yield return new("worst", figures.Max(), Endurance.Unit);
    }

    private static Row Measure(int seed)
    {
        var fleet = Endurance.Draw(seed);
        var unservedWattHours = fleet.UnservedWattHours(fleet.Start(Sharing.Endurance, SolverKind.Sweep));
        var what = $"fleet {seed}, of {fleet.Batteries.Count}";
        return new(what, fleet.ExcessPercent(unservedWattHours), Endurance.Unit, Target: Endurance.Target)
        {
            Note = $"{unservedWattHours:0.0} Wh unserved, the optimum {fleet.LeastUnservedWattHours:0.0}",
        };
    }
}
