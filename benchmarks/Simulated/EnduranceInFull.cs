using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Benchmarks.Simulated;

/// <summary>It takes hours, so it gives each fleet's row as that is done, from the smallest fleet up.</summary>
internal sealed class EnduranceInFull : Benchmark
{
    public override string Name => "simulated-endurance-in-full";

    public override string Summary => "the fleets of simulated-endurance, with a node and a plant for each battery, and an aggregator";

    public override bool IsLong => true;

    public override IAsyncEnumerable<Row> RunAsync() =>
        Enumerable.Range(0, Endurance.Fleets).OrderBy(seed => Endurance.Draw(seed).Batteries.Count).Select(Measure).ToAsyncEnumerable();

    private static Row Measure(int seed)
    {
        var fleet = Endurance.Draw(seed);
        var what = $"fleet {seed}, of {fleet.Batteries.Count}";
        return new(what, ExcessPercent(Sharing.Endurance), Endurance.Unit, ExcessPercent(Sharing.Rating), Endurance.Target);

        double ExcessPercent(Sharing sharing) => fleet.ExcessPercent(fleet.UnservedWattHours(fleet.Start(sharing, SolverKind.Sweep)));
    }
}
