using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests.Sites;

public sealed class FrequencySiteTests
{
    private const string HoldingZero = $"{{ watts: 0, frequency_curve: {FrequencyTests.Curve} }}";
    private const string QuickMeter = "meter: { simulated: { period_s: 0.1, delay_s: 0 } }";

    [Theory]
    [InlineData(TestSite.Meter, "0", 49.75, 1500)]
    [InlineData(TestSite.Meter, "self-consumption", 50.5, -3000)]
    [InlineData(QuickMeter, "0", 49.5, 3000)]
    [InlineData(QuickMeter, "self-consumption", 50.25, -1500)]
    public void The_meter_loop_leaves_the_response_alone_and_still_follows_the_load(string meter, string standing, double hz, double watts)
    {
        var site = new TestSite(TestSite.TwoBatteries, meter, standing, more: $"frequency_curve: {FrequencyTests.Curve}").Load(800);
        var frequency = Settled(site);

        frequency.Hold(hz);
        var leaseMoved = site.World.RunUntil(
            () => Math.Abs(site.World.TotalReferenceWatts - 800 - watts) > 25, TimeSpan.FromSeconds(20));

        Assert.False(leaseMoved, $"The fleet was asked for {site.World.TotalReferenceWatts} W at {site.World.Now}.");
        Assert.Equal((watts, null), (site.Status.TargetW, site.Status.MeterFault));
        site.Load(1500).Run(8);
        Assert.Equal(watts, site.GridWatts, tolerance: 25);
    }

    [Theory]
    [InlineData(100, -4000, 49.5, 7000)]
    [InlineData(0, 4000, 50.5, -7000)]
    public void Self_consumption_does_not_use_the_room_that_a_response_makes_in_a_battery(
        int socPercent, double loadWatts, double hz, double gridWatts)
    {
        var battery = $"kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 2000, initial_soc_percent: {socPercent}";
        var site = new TestSite(
            $"a: {{ resources: {{ b: {{ {battery} }} }} }}", TestSite.Meter, more: $"frequency_curve: {FrequencyTests.Curve}");
        var frequency = Settled(site.Load(loadWatts));

        frequency.Hold(hz);
        site.Run(120);
        Assert.Equal(gridWatts, site.GridWatts, tolerance: 25);

        frequency.Hold(50);
        site.Run(5);
        Assert.InRange(Math.Abs(site.GridWatts), 0, 3000);
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData($", {TestSite.Meter}", 800)]
    public void The_response_stops_at_the_sites_limits(string meter, double loadWatts)
    {
        var site = new TestSite(TestSite.TwoBatteries, $"export_limit_w: 1000, import_limit_w: 2000{meter}", HoldingZero).Load(loadWatts);
        var frequency = Settled(site);
        Assert.Equal(1000, site.Status.ResponseUpW!.Value, tolerance: 2);
        Assert.Equal(2000, site.Status.ResponseDownW!.Value, tolerance: 2);

        frequency.Hold(49);
        Assert.Equal(1000 + loadWatts, site.World.TotalReferenceWatts, tolerance: 25);
        site.Run(10);
        frequency.Hold(50.25);
        Assert.Equal(-1500 + loadWatts, site.World.TotalReferenceWatts, tolerance: 50);
        frequency.Hold(51);
        site.Run(10);

        Assert.Equal(-2000, site.GridWatts, tolerance: 50);
        Assert.Equal((-3000, -2000, 0), (site.Status.ResponseAskedW, site.Status.TargetW, site.LongestExcursionSeconds));
    }

    [Fact]
    public void A_restart_of_the_aggregator_does_not_move_a_response_at_a_limit()
    {
        var site = new TestSite(TestSite.TwoBatteries, $"export_limit_w: 1000, {TestSite.Meter}", HoldingZero).Load(800);
        Settled(site).Hold(49.5);
        site.Run(5);

        site.World.Aggregator.Kill();
        site.World.Aggregator.Start();

        Assert.All(site.Run(20), sample => Assert.Equal(1000, sample.Watts, tolerance: 60));
    }

    [Fact]
    public void The_response_stops_at_a_nodes_own_limit_and_the_others_make_up_for_it()
    {
        var nodes = TestSite.TwoBatteries.Replace("a: {", "a: { export_limit_w: 500,", StringComparison.Ordinal);
        var site = new TestSite(nodes, grid: "", HoldingZero);

        Settled(site).Hold(49.5);

        Assert.Equal(500, site.World["a"].ReferenceWatts, tolerance: 1);
        Assert.Equal(2000, site.World["b"].ReferenceWatts, tolerance: 1);
        Assert.Equal(2500, site.Status.ResponseUpW!.Value, tolerance: 1);
    }

    [Fact]
    public void No_engine_is_started_for_a_response_and_none_is_stopped_under_one()
    {
        const string Nodes = """
            a: { neighbours: [b], resources: { battery: { kind: battery, min_w: -2000, max_w: 2000 } } }
            b: { resources: { diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 500 } } }
            """;
        var site = new TestSite(Nodes, "", "0", more: $"frequency_curve: {FrequencyTests.Curve}");
        var frequency = Settled(site);

        frequency.Hold(49.5);
        site.Run(20);
        Assert.Equal(0, site.Watts("b", "diesel"));

        site.World.Aggregator.Submit("3000");
        site.Run(20);
        site.World.Aggregator.Submit("resume");
        site.Run(30);
        Assert.Equal(3000, site.GridWatts, tolerance: 2);

        frequency.Hold(50);
        site.Run(20);
        Assert.Equal(0, site.Watts("b", "diesel"));
    }

    [Theory]
    [InlineData("generator", "1000", 49.5, 2000)]
    [InlineData("generator", "4000", 50.5, 1000)]
    [InlineData("flexible-load", "-1000", 50.5, -2000)]
    [InlineData("flexible-load", "-4000", 49.5, -1000)]
    public void The_smaller_unit_starts_if_the_demand_and_the_response_each_prefer_another(
        string kind, string demand, double hz, double watts)
    {
        var site = LargeAndSmall(kind, standing: "0");
        Settled(site).Hold(hz);

        site.World.Aggregator.Submit(demand);
        site.Run(15);

        Assert.Equal(0, site.Watts("a", "large"));
        Assert.Equal(watts, site.Watts("b", "small"), tolerance: 2);
    }

    [Fact]
    public void A_downward_response_starts_no_smaller_engine_beside_one_that_runs()
    {
        var site = LargeAndSmall("generator", standing: "4000");

        Settled(site).Hold(50.5);
        site.Run(10);

        Assert.Equal(3500, site.Watts("a", "large"), tolerance: 2);
        Assert.Equal(0, site.Watts("b", "small"));
    }

    [Theory]
    [InlineData("0", 49.5, 1200)]
    [InlineData("0", 50.5, -1200)]
    [InlineData("4000", 49.5, 2400)]
    [InlineData("6000", 49.5, 4000)]
    public void The_shortfall_holds_the_part_of_a_node_that_has_no_frequency(string standing, double hz, double shortfallWatts)
    {
        var site = new TestSite(TestSite.TwoBatteries, grid: "", standing, more: $"frequency_curve: {FrequencyTests.Curve}");
        site.Run(5);

        site.World["a"].MeasureFrequency(hz);
        site.Run(3);

        Assert.Equal(shortfallWatts, site.Status.ShortfallW!.Value, tolerance: 1);
        Assert.Equal(site.Status.TargetW!.Value - shortfallWatts, site.GridWatts, tolerance: 2);
    }

    [Fact]
    public void A_probe_of_the_meter_is_no_deeper_under_a_response()
    {
        var site = new TestSite(
            TestSite.TwoBatteries, $"export_limit_w: 0, {TestSite.Meter}", more: $"frequency_curve: {FrequencyTests.Curve}");
        site.Site.SlowConverters(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(0.5));
        site.Site.Load = time => 2000 + (4 * time.TotalSeconds);
        new SimulatedFrequency(site.World, TimeSpan.FromSeconds(1), seed: 1).Hold(50.25);
        site.Run(15);

        // The meter followed the first move, so it is not probed for ten minutes.
        var lowestWatts = site.Run(650).Min(sample => sample.Watts);

        // The response takes 1500 W off, and the probe 500 W more.
        Assert.InRange(lowestWatts, -2100, -1900);
        Assert.Null(site.Status.MeterFault);
    }

    [Theory]
    [InlineData(50, 50, 0.0)]
    [InlineData(60, 60, null)]
    public void A_frequency_of_another_grid_is_not_averaged_into_the_fleets(double otherHz, double expectedHz, double? askedWatts)
    {
        var site = new TestSite(TestSite.TwoBatteries, grid: "", HoldingZero);
        site.Run(5);

        site.World["a"].MeasureFrequency(otherHz);
        site.World["b"].MeasureFrequency(60);
        site.Run(3);

        Assert.Equal((expectedHz, askedWatts, 0), (site.Status.FrequencyHz, site.Status.ResponseAskedW, site.Status.TargetW));
    }

    private static TestSite LargeAndSmall(string kind, string standing)
    {
        var nodes = $$"""
            a: { neighbours: [b], resources: { large: { kind: {{kind}}, max_w: 8000, priority: 3, on_min_w: 3500 } } }
            b: { resources: { small: { kind: {{kind}}, max_w: 2000, priority: 3, on_min_w: 600 } } }
            """;
        return new(nodes, grid: "", standing, more: $"frequency_curve: {FrequencyTests.Curve}");
    }

    private static SimulatedFrequency Settled(TestSite site)
    {
        var frequency = new SimulatedFrequency(site.World, TimeSpan.FromSeconds(0.1), seed: 1);
        frequency.Hold(50);
        site.Run(15);
        return frequency;
    }
}
