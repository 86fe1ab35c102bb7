using Apportion.Contracts.Messages;

namespace Apportion.Simulation.Tests.Sites;

public sealed class LimitTests
{
    private const string WithDiesel = """
        a:
          resources:
            battery: { kind: battery, min_w: -2000, max_w: 2000 }
            diesel: { kind: generator, max_w: 8000, priority: 4 }
        """;

    [Theory]
    [InlineData(16_000, 0, 16_000, 0)]
    [InlineData(19_000, 0, 16_000, 3000)]
    [InlineData(25_000, -4000, 16_000, 5000)]
    [InlineData(13_000, 0, 16_000, -3000)]
    [InlineData(9000, 2000, 16_000, -5000)]
    [InlineData(500, 3680, 9180, -5000)]
    public void Self_consumption_charges_then_exports_then_curtails(double load, double grid, double pv, double batteries)
    {
        var site = new TestSite(TestSite.Farm, $"export_limit_w: 3680, {TestSite.Meter}").Load(load);

        site.Run(15);

        Assert.Equal(grid, site.GridWatts, tolerance: 25);
        Assert.Equal(grid, site.Status.TargetW!.Value, tolerance: 5);
        Assert.Equal(pv, site.Watts("barn", "roof") + site.Watts("shed", "roof"), tolerance: 25);
        Assert.Equal(batteries, site.Watts("barn", "big") + site.Watts("house", "small"), tolerance: 25);
    }

    [Theory]
    [InlineData(4000, 0)]
    [InlineData(9000, 2000)]
    public void Self_consumption_runs_tier_4_only_for_the_import_limit(double load, double diesel)
    {
        var site = new TestSite(WithDiesel, $"import_limit_w: 5000, {TestSite.Meter}").Load(load);

        site.Run(15);

        Assert.Equal(diesel, site.Watts("a", "diesel"), tolerance: 1);
        Assert.InRange(site.Watts("a", "battery"), 1979, 2001);
    }

    [Fact]
    public void Self_consumption_does_not_empty_a_battery_of_tier_1_into_the_grid()
    {
        var site = new TestSite("a: { resources: { b: { kind: battery, min_w: -2000, max_w: 2000, priority: 1 } } }", TestSite.Meter);

        site.Load(500).Run(15);

        Assert.Equal(0, site.GridWatts, tolerance: 1);
    }

    [Fact]
    public void Without_a_meter_self_consumption_serves_the_loads_that_nodes_know()
    {
        var site = new TestSite(WithDiesel + "\n    house: { kind: load, load_w: 700 }", grid: "");

        site.Run(10);

        Assert.Equal(700, site.Watts("a", "battery"), tolerance: 1);
    }

    [Theory]
    [InlineData("20kW", 3680)]
    [InlineData("-20kW", -2500)]
    [InlineData("1kW", 1000)]
    public void Without_a_meter_limits_hold_for_the_fleets_total(string demand, double watts)
    {
        var site = new TestSite(TestSite.Farm, "export_limit_w: 3680, import_limit_w: 2500", standing: null);
        site.World.Aggregator.Submit(demand);

        site.Run(10);

        Assert.Equal(watts, site.GridWatts, tolerance: 3);
        Assert.Equal((watts, null), (site.Status.TargetW, site.Status.GridW));
    }

    [Fact]
    public void When_a_demand_ends_each_array_falls_back_to_its_share_of_the_limit()
    {
        var site = new TestSite(TestSite.Farm, "export_limit_w: 3680", standing: null);
        site.World.Aggregator.Submit("""{"watts": 2000, "duration_s": 10}""");

        site.Run(30);

        Assert.Equal(2760, site.Watts("barn", "roof"), tolerance: 0.1);
        Assert.Equal(920, site.Watts("shed", "roof"), tolerance: 0.1);
        Assert.All(site.World.Nodes, node => Assert.False(node.IsDispatching));
        Assert.InRange(site.LongestExcursionSeconds, 0, 0.3);
    }

    [Fact]
    public void A_live_limit_holds_a_fleet_that_has_no_demand_and_then_lets_it_go()
    {
        var site = new TestSite(TestSite.Farm, grid: "", standing: null);
        site.Run(5);

        var aggregator = site.World.Aggregator;
        aggregator.Controller!.SubmitLimits("""{"export_limit_w": 1000, "duration_s": 20}"""u8, retained: false, aggregator.Now);
        site.Run(3);
        Assert.All(site.Run(15), sample => Assert.Equal(1000, sample.Watts, tolerance: 3));

        site.Run(5);
        Assert.Equal(16_000, site.GridWatts, tolerance: 1);
        Assert.All(site.World.Nodes, node => Assert.False(node.IsDispatching));
    }

    [Fact]
    public void The_import_limit_holds_with_no_demand()
    {
        var site = new TestSite(TestSite.TwoBatteries, $"import_limit_w: 5000, {TestSite.Meter}", standing: null).Load(8000);

        site.Run(15);

        Assert.Equal(-5000, site.GridWatts, tolerance: 3);
    }

    [Theory]
    [InlineData("export_limit_w: 3680", 10)]
    [InlineData(TestSite.Meter, 30)]
    public void Under_a_limit_a_lease_is_short(string grid, double seconds)
    {
        var site = new TestSite(TestSite.TwoBatteries, grid, "0");
        var leases = site.World.Record<DemandLease>(site.World.Topics.NodeDemand("a"));

        site.Run(10);

        Assert.Equal(seconds, leases.Max(lease => lease.TimeLeftS), tolerance: 0.3);
    }
}
