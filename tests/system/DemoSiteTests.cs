using Apportion.Testing;

namespace Apportion.SystemTests;

public sealed class DemoSiteTests
{
    [Fact]
    public async Task The_demo_holds_its_simulated_meter_and_its_battery_empties_at_the_speed_of_the_profiles()
    {
        using var folder = new TempFolder();
        var fleet = folder.Write("f.yaml", """
            fleet: f
            grid: { meter: { simulated: { period_s: 0.5 }, positive: import, load_w: 1000 } }
            standing_demand: self-consumption
            nodes: { a: { resources: { b: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000, initial_soc_percent: 90 } } } }
            """);
        await using var demo = await RunningDemo.StartAsync(["--fleet", fleet, "--speed", "720"]);

        // In real time these 5 % would take half an hour.
        var report = await demo.UntilAsync(report => report.Nodes["a"].Resources is [{ SocPercent: < 85 }] && report.GridW is > -5 and < 5);

        Assert.Equal(1000, report.OtherLoadW!.Value, tolerance: 5);
        Assert.InRange(report.Nodes["a"].Resources[0].SocPercent!.Value, 51, 85);
    }
}
