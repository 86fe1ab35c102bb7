using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests.Sites;

public sealed class SiteUnitTests
{
    private const string Farm = """
        barn: { neighbours: [shed], resources: { big: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 1000 } } }
        shed:
          resources:
            diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400, start_s: 30, min_on_s: 120 }
            car: { kind: battery, min_w: -7400, max_w: 0, on_min_w: 1400 }
        """;

    private const string BatteryAndDiesel = """
        barn: { neighbours: [shed], resources: { big: { kind: battery, min_w: -5000, max_w: 5000 } } }
        shed: { resources: { diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400, start_s: 10 } } }
        """;

    [Fact]
    public void Self_consumption_imports_before_it_starts_the_last_resort()
    {
        var site = new TestSite(Farm, $"import_limit_w: 15000, {TestSite.Meter}").Load(9000);

        site.Run(60);

        Assert.Equal(-4000, site.GridWatts, 100.0);
        Assert.Equal(0, site.Watts("shed", "diesel"));
    }

    [Fact]
    public void Under_an_import_limit_of_0_the_diesel_starts_in_time_and_charges_no_car()
    {
        var site = new TestSite(Farm, $"import_limit_w: 0, {TestSite.Meter}").Load(4000);

        site.Run(420);
        Assert.InRange(site.Watts("shed", "diesel"), 2399, 4000);
        site.Load(500).Run(30);
        Assert.Equal(0, site.Watts("shed", "car"));
        site.Run(360);

        Assert.Equal(0, site.Watts("shed", "diesel"));
        Assert.InRange(site.LongestExcursionSeconds, 0, 5);
    }

    [Theory]
    [InlineData("self-consumption", 9000)]
    [InlineData(null, 5500)]
    public void An_engines_first_power_is_not_taken_for_a_load_that_has_stopped(string? standing, double loadWatts)
    {
        const string QuickMeter = "meter: { simulated: { period_s: 0.1, delay_s: 0, noise_w: 5 } }";
        var site = new TestSite(BatteryAndDiesel, $"import_limit_w: 0, {QuickMeter}", standing);
        site.Site.SlowConverters(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(0.5));
        site.Load(loadWatts).Run(5);

        var isMisled = site.World.RunUntil(() => site.Status.OtherLoadW < loadWatts - 100, TimeSpan.FromSeconds(20));

        Assert.False(isMisled, $"The load was taken for {site.Status.OtherLoadW} W at {site.World.Now}.");
        Assert.Equal(0, site.GridWatts, 25.0);
    }

    [Fact]
    public void A_meter_that_sticks_while_a_unit_starts_is_found_in_time()
    {
        const string Shed = """
            shed:
              resources:
                roof: { kind: pv, max_w: 14000 }
                pump: { kind: flexible-load, max_w: 1000, on_min_w: 1000, start_s: 200 }
            """;
        var site = new TestSite(Shed, "export_limit_w: 1500, meter: { simulated: { delay_s: 1, noise_w: 10 } }");
        site.Site.SlowConverters(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(0.5));
        site.Load(8000).Run(25);

        site.Site.MeterFault = MeterFault.Stuck;
        site.Load(0).Run(20);

        Assert.InRange(site.LongestExcursionSeconds, 5, 15);
    }

    [Fact]
    public void The_margin_under_the_export_limit_does_not_take_a_site_past_its_import_limit()
    {
        const string NoisyMeter = "meter: { simulated: { noise_w: 5 } }";
        var site = new TestSite(BatteryAndDiesel, $"import_limit_w: 0, export_limit_w: 3680, {NoisyMeter}", seed: 0);
        site.Load(500).Run(10);

        site.Load(9000).Run(14);

        Assert.All(site.Run(10), sample => Assert.Equal(0, sample.Watts, 25.0));
    }

    [Fact]
    public void Without_a_demand_a_short_dip_of_the_load_does_not_stop_the_engine_that_keeps_the_import_limit()
    {
        var site = new TestSite(BatteryAndDiesel, $"import_limit_w: 0, {TestSite.Meter}", standing: null);
        site.Load(6000).Run(25);

        site.Load(4500).Run(2);
        site.Load(6000).Run(6);

        Assert.Equal(2400, site.Watts("shed", "diesel"), 1.0);
    }

    [Fact]
    public void No_generator_starts_whose_least_power_would_break_the_export_limit()
    {
        const string Shed = "shed: { resources: { diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400 } } }";
        var site = new TestSite(Shed, $"import_limit_w: 0, export_limit_w: 1000, {TestSite.Meter}").Load(1000);

        site.Run(20);
        Assert.Equal(0, site.Watts("shed", "diesel"));
        site.Load(1500).Run(20);

        Assert.Equal(900, site.GridWatts, 10.0);
    }

    [Fact]
    public void The_sun_leaves_room_for_a_generator_that_runs_out_its_least_time_after_the_aggregator_is_lost()
    {
        const string Shed = """
            shed:
              resources:
                roof: { kind: pv, max_w: 6000 }
                diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400, min_on_s: 1800 }
            """;
        var site = new TestSite(Shed, $"import_limit_w: 0, export_limit_w: 3680, {TestSite.Meter}").Load(10_000);
        site.Run(30);

        site.World.Aggregator.Kill();
        site.Load(0).Run(40);

        Assert.Equal(2400, site.Watts("shed", "diesel"), 1.0);
        Assert.Equal(3680, site.GridWatts, 1.0);
    }

    [Theory]
    [InlineData("import_limit_w", "flexible-load", -1)]
    [InlineData("export_limit_w", "generator", 1)]
    public void Two_units_at_one_node_do_not_both_start_if_its_connection_carries_only_one(string limit, string kind, int sign)
    {
        var unit = $"{{ kind: {kind}, max_w: 3000, on_min_w: 3000 }}";
        var site = new TestSite($"shed: {{ {limit}: 3680, resources: {{ a: {unit}, b: {unit} }} }}", "", standing: $"{sign * 6000}");

        Assert.Equal(3000, site.Run(20).Max(sample => sign * sample.Watts), 300.0);
        Assert.Equal(sign * 3000, site.GridWatts, 1.0);
    }

    [Fact]
    public void A_generator_takes_over_in_time_from_a_battery_that_fills_the_connection_of_its_node()
    {
        const string Shed = """
            shed:
              export_limit_w: 5000
              resources:
                big: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 1000, initial_soc_percent: 25 }
                diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400, start_s: 30, min_on_s: 600 }
            """;
        var site = new TestSite(Shed, "", standing: "4500");
        site.Run(10);

        Assert.InRange(site.Run(240).Min(sample => sample.Watts), 0.9 * 4500, 4500);
    }

    [Fact]
    public void A_generator_starts_to_keep_the_import_limit_of_its_own_node()
    {
        const string Nodes = """
            barn: { neighbours: [shed], resources: { big: { kind: battery, min_w: -5000, max_w: 5000 } } }
            shed:
              import_limit_w: 1000
              resources:
                pump: { kind: load, load_w: 4000 }
                diesel: { kind: generator, max_w: 8000, priority: 4, on_min_w: 2400 }
            """;
        var site = new TestSite(Nodes, "", standing: "0");

        site.Run(30);

        Assert.Equal(3000, site.Watts("shed", "diesel"), 1.0);
        Assert.Equal(1000, site.Watts("barn", "big"), 1.0);
    }

    [Fact]
    public void A_demand_beyond_a_limit_is_warned_of()
    {
        var site = new TestSite(Farm, $"export_limit_w: 3000, {TestSite.Meter}").Load(500);
        site.Run(10);

        Assert.Equal("It is out of reach now: the grid limit allows at most 3000 W.", site.World.Aggregator.Submit("4000")!.Warning);
        Assert.Null(site.World.Aggregator.Submit("3000")!.Warning);
    }
}
