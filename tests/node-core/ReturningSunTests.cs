namespace Apportion.NodeCore.Tests;

/// <summary>PV without a profile, when the sun comes back all at once.</summary>
public class ReturningSunTests
{
    private const double RatedWatts = 10_000;

    [Theory]
    [InlineData(0, 0.01, 0, 0)]
    [InlineData(0, 1, 0, 0)]
    [InlineData(0, 0.01, 1, 0)]
    [InlineData(0, 1, 5, 0)]
    [InlineData(0, 1, 2, 3)]
    [InlineData(1010, 1, 0, 0)]
    [InlineData(1010, 0.01, 0, 3)]
    public void It_has_the_sun_within_a_minute_and_overshoots_by_no_more_than_its_first_probe(
        double sunBefore, double resolutionPercent, double sleepsBelowPercent, double delaySeconds)
    {
        var roof = Roof with { MaxWatts = RatedWatts, Converter = new() { Driver = DriverKind.Sunspec } };
        var ring = new RingFleet([[roof], [Generator with { MaxWatts = 12_000 }]]);
        var sun = sunBefore;
        ring.Simulation.Every(Seconds(0.1), () =>
        {
            var percent = 100 * ring.Simulation["n1"].Controller!.Setpoints[0].Watts / RatedWatts;
            var roundedPercent = Math.Floor((percent / resolutionPercent) + 1e-9) * resolutionPercent;
            var takenPercent = percent < sleepsBelowPercent - 1e-9 ? 0 : roundedPercent;
            var mostWatts = Math.Min(sun, takenPercent * RatedWatts / 100);
            ring.SetQuirks("n1", new() { SunWatts = mostWatts, Delay = Seconds(delaySeconds) }, "roof");
        });
        ring.Demand(9000);
        ring.Run(30.15);
        ring.AssertSteady(20);

        sun = 8000;

        var (low, high) = ring.Watch(60, () => ring.TotalWatts);
        Assert.Equal(8000, ring.Watts("n1", "roof"), 1.0);
        Assert.InRange(high - 9000, 0, ((sunBefore == 0 ? 0.05 : 0.011) * RatedWatts) + 5);
        Assert.InRange(9000 - low, 0, (0.125 * RatedWatts) + 5);
        ring.Run(10);
        ring.AssertSteady(30);
        ring.AssertDemandMet(10);
    }

    [Theory]
    [InlineData(0, 3000)]
    [InlineData(3680, 6680)]
    [InlineData(20_000, 8000)]
    public void In_self_consumption_it_has_all_the_sun_that_the_export_limit_allows(double limitWatts, double expectedWatts)
    {
        var grid = new GridSpec { ExportLimitWatts = limitWatts };
        var ring = new RingFleet([[Roof with { MaxWatts = RatedWatts }], [Store with { CapacityWattHours = 10_000 }]], grid: grid);
        ring.SetQuirks("n1", new() { SunWatts = 0 }, "roof");
        ring.Run(30.15);

        ring.SetQuirks("n1", new() { SunWatts = 8000 }, "roof");

        var exports = ring.Sample(60, () => ring.TotalWatts);
        Assert.Equal(expectedWatts, ring.Watts("n1", "roof"), 0.01 * RatedWatts);
        Assert.InRange(exports.Count(watts => watts > limitWatts + 50), 0, 10);
        Assert.InRange(exports.Max() - limitWatts, double.MinValue, (0.05 * RatedWatts) + 5);
    }

    [Fact]
    public void In_self_consumption_it_follows_a_slow_dawn_although_nothing_at_the_site_wants_power()
    {
        var ring = new RingFleet([[Roof], [Generator]], grid: new() { ExportLimitWatts = 20_000 });
        double Sun() => Math.Clamp(10 * (ring.Simulation.Now.TotalSeconds - 30), 0, 3000);
        ring.Simulation.Every(Seconds(1), () => ring.SetQuirks("n1", new() { SunWatts = Sun() }, "roof"));
        ring.Run(10);
        Assert.InRange(ring.Watch(18, () => ring.TotalWatts).High, 0, 1);

        Assert.InRange(ring.Watch(320, () => Sun() - ring.Watts("n1", "roof")).High, 0, 0.05 * Roof.MaxWatts);
        Assert.Equal(3000, ring.Watts("n1", "roof"), 1.0);
    }
}
