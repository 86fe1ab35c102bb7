using Apportion.Testing;

namespace Apportion.Cli.Tests.Simulating;

public sealed class SimulateSiteTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public async Task Energy_and_charge_are_given_for_each_resource_and_add_up_at_the_meter()
    {
        folder.Write("house.csv", "time_s,power_w\n0,1800\n100,3600\n200,3600");
        var fleet = folder.Write("f.yaml", """
            fleet: f
            grid: { export_limit_w: 0, meter: { simulated: { period_s: 1, delay_s: 0.5 }, load: house.csv } }
            standing_demand: self-consumption
            nodes:
              a:
                resources:
                  store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 1000, initial_soc_percent: 80 }
                  pump: { kind: load, load_w: 360 }
            """);

        var json = await Tool.JsonAsync("simulate", "--fleet", fleet, "--duration", "200", "--trace", folder["t.csv"]);

        // The house takes 150 Wh and the pump 20 Wh. The grid gives the first seconds of each step.
        var storeWh = json.Number("resources.a/store.energy_wh");
        Assert.InRange(storeWh, 166, 170);
        Assert.Equal(80 - (storeWh / 10), json.Number("resources.a/store.soc_percent"), tolerance: 0.01);
        Assert.Equal(-20, json.Number("resources.a/pump.energy_wh"), tolerance: 0.05);
        Assert.Equal(170 - storeWh, json.Number("grid.imported_wh") - json.Number("grid.exported_wh"), tolerance: 0.2);
        Assert.InRange(json.Number("grid.mean_error_w"), 5, 50);
        Assert.InRange(json.Number("grid.longest_excursion_s"), 0, 0.3);
        var lines = File.ReadAllLines(folder["t.csv"]);
        var last = lines[0].Split(',').Zip(lines[^1].Split(',')).ToDictionary();
        Assert.Equal(storeWh, double.Parse(last["a/store/energy_wh"], provider: null), tolerance: 0.01);
        Assert.Equal(("0", "3600"), (last["fleet/target_w"], last["fleet/other_load_w"]));
    }

    [Theory]
    [InlineData(500, 0)]
    [InlineData(3000, -1000)]
    public async Task What_a_battery_of_tier_1_could_give_is_no_surplus(int loadWatts, int gridWatts)
    {
        var fleet = folder.Write("f.yaml", $$"""
            fleet: f
            grid: { meter: { simulated: {}, load_w: {{loadWatts}} } }
            standing_demand: self-consumption
            nodes: { a: { resources: { store: { kind: battery, min_w: -2000, max_w: 2000, priority: 1 } } } }
            """);

        var json = await Tool.JsonAsync("simulate", "--fleet", fleet, "--duration", "360");

        Assert.Equal(gridWatts / -10.0, json.Number("grid.imported_wh"), tolerance: 2);
        Assert.InRange(json.Number("grid.mean_error_w"), 0, 15);
        Assert.InRange(json.Number("unserved_wh"), 0, 1.5);
    }

    [Fact]
    public async Task What_a_battery_cannot_give_is_unserved()
    {
        var fleet = folder.Write("f.yaml", """
            { fleet: f, nodes: { a: { resources: { b: { kind: battery, max_w: 1000, capacity_wh: 100, initial_soc_percent: 22 } } } } }
            """);

        var json = await Tool.JsonAsync("simulate", "--fleet", fleet, "--demand-w", "1000", "--duration", "360");

        // Of the 100 Wh that are asked it holds 22, and keeps 2.
        Assert.Equal(80, json.Number("unserved_wh"), tolerance: 0.2);
        Assert.Null(json["grid"]);
    }

    [Fact]
    public async Task Slow_converters_make_a_longer_excursion()
    {
        folder.Write("house.csv", "time_s,power_w\n0,3000\n30,0\n60,0");
        var fleet = folder.Write("f.yaml", """
            fleet: f
            grid: { export_limit_w: 1000, meter: { simulated: {}, load: house.csv } }
            standing_demand: 0
            nodes: { a: { resources: { gen: { kind: generator, max_w: 5000 } } } }
            """);
        string[] run = ["simulate", "--fleet", fleet, "--duration", "50"];

        var quick = await Tool.JsonAsync(run);
        var slow = await Tool.JsonAsync([.. run, "--converter-delay-s", "2", "--converter-lag-s", "1"]);

        // The lag takes 1.1 s to bring 3000 W down to 1000 W.
        Assert.Equal(3.1, slow.Number("grid.longest_excursion_s") - quick.Number("grid.longest_excursion_s"), tolerance: 0.15);
    }

    [Fact]
    public async Task Init_writes_a_site_that_passes_its_check_and_holds_its_meter()
    {
        await Tool.JsonAsync("init", "--site", folder["site.yaml"]);

        var check = await Tool.RunAsync("check", "--fleet", folder["site.yaml"]);
        var run = await Tool.JsonAsync("simulate", "--fleet", folder["site.yaml"], "--duration", "120", "--plot", folder["site.svg"]);

        Assert.Contains("3680 W if the aggregator is lost", check.Output);
        Assert.DoesNotContain("Warning", check.Output);
        Assert.InRange(run.Number("grid.mean_error_w"), 0.1, 15);
        Assert.Contains("Charge (%)", File.ReadAllText(folder["site.svg"]));
    }

    public void Dispose() => folder.Dispose();
}
