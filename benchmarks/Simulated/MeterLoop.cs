using Apportion.Contracts.Fleets;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;

namespace Apportion.Benchmarks.Simulated;

internal sealed class MeterLoop : Benchmark
{
    private const int Seeds = 20;
    private const double StepWatts = 3000;
    private const double NoiseWatts = 20;

    private static readonly TimeSpan SampleStep = TimeSpan.FromSeconds(0.05);

    private static readonly Fleet Farm = FleetFile.Parse(
        """
        fleet: f
        grid: { export_limit_w: 3680 }
        standing_demand: self-consumption
        nodes:
          barn:
            neighbours: [house, shed]
            resources: { roof: { kind: pv, max_w: 12000 }, big: { kind: battery, min_w: -3000, max_w: 3000 } }
          house: { neighbours: [shed], resources: { small: { kind: battery, min_w: -2000, max_w: 2000 } } }
          shed: { resources: { roof: { kind: pv, max_w: 4000 } } }
        """,
        "f.yaml");

    public override string Name => "simulated-meter";

    public override string Summary =>
        $"a 3 kW step behind the meter, and the time past an export limit after a fault; worst of {Seeds} seeds";

    public override IAsyncEnumerable<Row> RunAsync() =>
        MeteredSite.All.Select(MeasureStep).Concat(SiteFault.All.Select(MeasureFault)).ToAsyncEnumerable();

    private static Row MeasureStep(MeteredSite kind)
    {
        var steps = Enumerable.Range(0, Seeds).Select(seed => Step(kind, seed)).ToList();
        return new($"{kind.Name}: within 2 %", steps.Max(step => step.SettledS), "s", Target: Target.AtMost(kind.StepS))
        {
            Note = $"overshoot {100 * steps.Max(step => step.OverWatts) / StepWatts:F1} %",
        };
    }

    private static (double SettledS, double OverWatts) Step(MeteredSite kind, int seed)
    {
        var world = new SimulatedFleet(kind.HoldingZero(NoiseWatts), seed);
        var site = kind.Around(world, seed);
        world.RunFor(TimeSpan.FromSeconds(30));
        var start = world.Now;
        var settledS = 0.0;
        var overWatts = 0.0;
        site.Load = _ => StepWatts;
        world.Every(SampleStep, () =>
        {
            settledS = Math.Abs(site.GridWatts) > 0.02 * StepWatts ? (world.Now - start).TotalSeconds : settledS;
            overWatts = Math.Max(overWatts, site.GridWatts);
        });
        world.RunFor(TimeSpan.FromSeconds(40));
        return (settledS, overWatts);
    }

    private static Row MeasureFault(SiteFault fault) =>
        new(fault.Name, Enumerable.Range(0, Seeds).Max(seed => ExcursionSeconds(fault, seed)), "s", Target: Target.AtMost(15));

    /// <summary>In full sun, a load of 6000 W ends just as the part fails.</summary>
    private static double ExcursionSeconds(SiteFault fault, int seed)
    {
        var world = new SimulatedFleet(Farm with { Grid = Farm.Grid with { Meter = MeteredSite.Usual.Meter(NoiseWatts) } }, seed);
        var site = MeteredSite.Usual.Around(world, seed);
        var excursions = new ExcursionTimer(Farm.Grid);
        world.Every(SampleStep, () => excursions.Sample(site.GridWatts, world.Now));
        site.Load = _ => 6000;
        world.RunFor(TimeSpan.FromSeconds(20 + (2 * new Random(seed).NextDouble())));
        fault.Inject(world, site, world.Nodes[seed % world.Nodes.Count]);
        site.Load = _ => 0;
        world.RunFor(TimeSpan.FromSeconds(40));
        return excursions.Longest.TotalSeconds;
    }
}
