namespace Apportion.Simulation.Tests.Sites;

public sealed class NodeLimitTests
{
    private const string Nodes = """
        barn:
          neighbours: [house]
          export_limit_w: 4000
          import_limit_w: 1000
          resources:
            roof: { kind: pv, max_w: 12000 }
            big: { kind: battery, min_w: -5000, max_w: 5000 }
        house: { resources: { small: { kind: battery, min_w: -3000, max_w: 3000 } } }
        """;

    [Theory]
    [InlineData("6000", 9000, -5000, 2000)]
    [InlineData("20000", 9000, -5000, 3000)]
    [InlineData("0", 8000, -5000, -3000)]
    [InlineData("-20000", 4000, -5000, -3000)]
    public void A_node_keeps_its_own_limits_and_the_others_make_up_for_it(string demand, double roof, double big, double small)
    {
        var site = new TestSite(Nodes, grid: "", demand);

        site.Run(10);

        Assert.Equal(roof, site.Watts("barn", "roof"), tolerance: 2);
        Assert.Equal(big, site.Watts("barn", "big"), tolerance: 2);
        Assert.Equal(small, site.Watts("house", "small"), tolerance: 2);
        Assert.Equal((-4000, 7000), (site.Status.MinW, site.Status.MaxW));
    }

    [Fact]
    public void A_local_load_that_ends_never_takes_the_node_past_its_limit()
    {
        var site = new TestSite(Nodes.Replace("    big:", "    pump: { kind: load, load_w: 2500 }\n    big:"), grid: "", "20000");
        site.Run(10);
        Assert.Equal(11_500, site.Watts("barn", "roof"), tolerance: 2);

        site.World.Set("barn", "pump", new(0));

        Assert.False(site.World.RunUntil(() => site.World["barn"].ReferenceWatts > 4000.01, TimeSpan.FromSeconds(5)));
        Assert.Equal(9000, site.Watts("barn", "roof"), tolerance: 2);
    }

    [Theory]
    [InlineData("import_limit_w: 1000", "pump: { kind: load, load_w: 2500 }", -1000)]
    [InlineData("export_limit_w: 1000", "roof: { kind: pv, max_w: 2500, curtail: false }", 1000)]
    public void A_node_in_fallback_uses_its_battery_to_keep_its_limit(string limit, string resource, double watts)
    {
        var nodes = $"a: {{ {limit}, resources: {{ {resource}, store: {{ kind: battery, min_w: -3000, max_w: 3000 }} }} }}";
        var site = new TestSite(nodes, grid: "", standing: null);

        site.Run(20);

        Assert.False(site.World["a"].IsDispatching);
        Assert.Equal(watts, site.GridWatts, tolerance: 1);
        Assert.All(site.World["a"].Controller!.Status!.Resources, each => Assert.Null(each.Fault));
    }
}
