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

    [Fact]
    public void A_demand_beyond_a_limit_is_warned_of()
    {
        var site = new TestSite(Farm, $"export_limit_w: 3000, {TestSite.Meter}").Load(500);
        site.Run(10);

        Assert.Equal("It is out of reach now: the grid limit allows at most 3000 W.", site.World.Aggregator.Submit("4000")!.Warning);
        Assert.Null(site.World.Aggregator.Submit("3000")!.Warning);
    }
}
