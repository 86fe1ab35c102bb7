using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Campaigns;

namespace Apportion.Benchmarks.Simulated;

internal sealed class Endurance : Benchmark
{
    private const int Fleets = 100;

    public override string Name => "simulated-endurance";

    public override string Summary =>
        $"energy unserved beyond the optimum by {Fleets} random fleets of 3 to 20 batteries in four hours: by endurance, against by rating";

    public override bool IsLong => true;

    public override IAsyncEnumerable<Row> RunAsync() => Measure().ToAsyncEnumerable();

    private static IEnumerable<Row> Measure()
    {
        var byEndurance = ExcessPercents(Sharing.Endurance);
        var byRating = ExcessPercents(Sharing.Rating);
        yield return new("mean", byEndurance.Average(), "% of the energy asked", byRating.Average());
        yield return new("worst", byEndurance.Max(), "% of the energy asked", byRating.Max(), Target.AtMost(0.5));
    }

    private static List<double> ExcessPercents(Sharing sharing) => [.. ParallelEnumerable.Range(0, Fleets).Select(seed =>
    {
        var random = new Random(seed);
        var fleet = BatteryFleet.Draw(random, random.Next(3, 21), TimeSpan.FromHours(1));
        var unservedWattHours = fleet.UnservedWattHours(fleet.Start(sharing, SolverKind.Sweep));
        return 100 * (unservedWattHours - fleet.LeastUnservedWattHours) / fleet.AskedWattHours;
    })];
}
