namespace Apportion.Contracts.Fleets.Tests;

public sealed class GridSectionTests
{
    private const string OneNode = "nodes: { a: { resources: { g: { kind: generator, max_w: 1000 } } } }";

    [Theory]
    [InlineData("export_limit_w: 3680", "", "", 2760.0, 920.0)]
    [InlineData("export_limit_w: 0", "", "", 0.0, 0.0)]
    [InlineData("export_limit_w: 20000", "", "", null, null)]
    [InlineData("import_limit_w: 100", "", "", null, null)]
    [InlineData("export_limit_w: 3680", "", ", fallback_w: 680", 3000.0, 680.0)]
    [InlineData("export_limit_w: 5200", "", ", curtail: false", 1200.0, null)]
    [InlineData("export_limit_w: 3680", "export_limit_w: 1000,", "", 1000.0, 920.0)]
    [InlineData("", "export_limit_w: 10000,", "", 10_000.0, null)]
    public void Under_an_export_limit_PV_falls_back_to_its_share(string grid, string barn, string shedRoof, double? first, double? second)
    {
        var fleet = Parse($$"""
            grid: { {{grid}} }
            nodes:
              barn: { {{barn}} neighbours: [shed], resources: { roof: { kind: pv, max_w: 12000 } } }
              shed: { resources: { roof: { kind: pv, max_w: 4000{{shedRoof}} } } }
            """);

        var fallbacks = fleet.Nodes.Select(node => node.Resources[0].FixedFallbackWatts);
        Assert.Equal([first, second], fallbacks.Select(watts => watts is { } known ? Math.Round(known, 6) : (double?)null));
    }

    [Theory]
    [InlineData($"grid: {{ export_limit_w: -3680 }}\n{OneNode}", "'export_limit_w': -3680 is out of range")]
    [InlineData($"grid: {{ export_limit: 3680 }}\n{OneNode}", "Did you mean 'export_limit_w'?")]
    [InlineData($"standing_demand: selfconsumption\n{OneNode}", "Write 'self-consumption', or a number of watts")]
    [InlineData("nodes: { a: { resources: { b: { kind: battery, max_w: 1, initial_soc_percent: 50 } } } }", "with 'capacity_wh'")]
    [InlineData("nodes: { a: { resources: { b: { kind: battery, max_w: 1, capacity_wh: 1, initial_soc_percent: 101 } } } }", "0 to 100")]
    [InlineData($"standing_demand: {{ frequency_curve: [[49, 1], [51, 0]] }}\n{OneNode}", "'watts' is missing")]
    [InlineData($"standing_demand: {{ watts: 0, frequency_curve: [49, 1] }}\n{OneNode}", "[hertz, watts] pairs")]
    [InlineData($"frequency_curve: [[49, -1], [51, 1]]\n{OneNode}", "f.yaml:2: 'frequency_curve': it rises from -1 W to 1 W")]
    public void A_wrong_key_is_named(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Parse(text)).Message);

    private static Fleet Parse(string text) => FleetFile.Parse($"fleet: f\n{text}", "f.yaml");
}
