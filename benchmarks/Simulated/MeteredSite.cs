using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Benchmarks.Simulated;

/// <summary>How slow a site's converters and meter are.</summary>
/// <param name="DeadS">With <paramref name="LagS"/>, the converters' dead time and time constant.</param>
/// <param name="StepS">The time allowed for a step of the load.</param>
internal sealed record MeteredSite(string Name, double DeadS, double LagS, double MeterDelayS, double PeriodS, double StepS)
{
    public static MeteredSite Quick { get; } = new("quick site", 0.05, 0.1, 0.5, 1, 2);

    public static MeteredSite Usual { get; } = new("usual site", 1, 0.5, 1, 1, 6);

    public static IReadOnlyList<MeteredSite> All { get; } =
        [Quick, Usual, new("slow site", 4, 1, 2, 1, 15), new("rare meter", 1, 0.5, 1, 10, 15)];

    public static Fleet TwoBatteries { get; } = FleetFile.Parse(
        """
        fleet: f
        nodes:
          a: { neighbours: [b], resources: { battery: { kind: battery, min_w: -3000, max_w: 3000 } } }
          b: { resources: { battery: { kind: battery, min_w: -2000, max_w: 2000 } } }
        """,
        "f.yaml");

    public MeterSpec Meter(double noiseWatts = 0) => new()
    {
        Positive = MeterSign.Export,
        Simulated = new() { Delay = TimeSpan.FromSeconds(MeterDelayS), Period = TimeSpan.FromSeconds(PeriodS), NoiseWatts = noiseWatts },
    };

    /// <summary>The two batteries, holding 0 W at the meter.</summary>
    public Fleet HoldingZero(double noiseWatts = 0) =>
        TwoBatteries with { StandingDemand = new(0), Grid = new() { Meter = Meter(noiseWatts) } };

    public SimulatedSite Around(SimulatedFleet world, int seed)
    {
        var site = new SimulatedSite(world, seed);
        site.SlowConverters(TimeSpan.FromSeconds(DeadS), TimeSpan.FromSeconds(LagS));
        return site;
    }
}
