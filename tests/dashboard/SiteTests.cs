using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Apportion.Testing;
using Microsoft.Playwright;

namespace Apportion.Dashboard.Tests;

public sealed partial class SiteTests(Chromium chromium)
{
    private const int FirstBatteryColour = 0x25a796;
    private const int SecondBatteryColour = 0x8ccf5e;

    private const string Site =
        """
        fleet: site
        grid:
          export_limit_w: 3680
          meter: { simulated: { period_s: 0.5, delay_s: 0 } }
        standing_demand: -1000
        consensus: { solver: sweep }
        nodes:
          barn:
            resources:
              big: { kind: battery, min_w: -6000, max_w: 6000, capacity_wh: 30000, initial_soc_percent: 80 }
              small: { kind: battery, min_w: -2000, max_w: 2000, capacity_wh: 10000, initial_soc_percent: 30 }
              diesel: { kind: generator, max_w: 3000, priority: 4, on_min_w: 2400, start_s: 30 }
        """;

    [Fact]
    public async Task It_shows_the_meter_and_each_resource_and_End_hands_back_to_the_standing_demand()
    {
        using var folder = new TempFolder();
        await using var demo = await RunningDemo.StartAsync(["--json", "--speed", "1", "--fleet", folder.Write("site.yaml", Site)]);
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#demand-note"]).ToHaveTextAsync("standing demand");
        await Expect(tab["#meter-note"]).ToHaveTextAsync("target import 1 000 W");
        await Expect(tab["#meter-title"]).ToHaveTextAsync("Grid, importing");
        await Expect(tab["[data-resource='barn/big']"]).ToContainTextAsync("charging80 %");
        await Expect(tab["[data-resource='barn/diesel']"]).ToContainTextAsync("off");
        await Expect(tab["#export-limit"]).ToHaveTextAsync("3 680 W");
        await Expect(tab["#import-limit"]).ToHaveTextAsync("none");
        await Expect(tab["#charge-legend li"]).ToContainTextAsync(["big80 %", "small30 %"]);

        // Seconds of data would be a sliver of a chart of two minutes.
        await Wait.UntilAsync(async () => await tab.ShareOfAsync("#shares-chart", SecondBatteryColour) > 0);
        await Wait.UntilAsync(async () => await tab.ShareOfAsync("#shares-chart", FirstBatteryColour) > 0.15, TimeSpan.FromSeconds(25));

        await tab["#demand-form-watts"].FillAsync("5 kW");
        await tab["#demand-form-watts"].PressAsync("Enter");
        await Expect(tab["#demand-note"]).ToContainTextAsync("operator, until");
        await Expect(tab["#meter-note"]).ToHaveTextAsync("target export 3 680 W");
        await Expect(tab["#stored-note"]).ToContainTextAsync("holds for");
        await Expect(tab["#exported"]).ToHaveTextAsync(SomeWattHours());

        await tab.Page.RunAndWaitForRequestAsync(() => tab["#demand-form-end"].ClickAsync(), "**/api/demand/resume");
        await Expect(tab["#demand-note"]).ToHaveTextAsync("standing demand");

        await tab.Page.RouteAsync("**/api/fleet", AddTroubleAsync);
        await Expect(tab["#meter"]).ToHaveTextAsync("Unknown");
        await Expect(tab["#meter-fault"]).ToHaveTextAsync("The meter is <b>stuck</b>.");
        await Expect(tab["#openadr-rows li"]).ToContainTextAsync("export 3 000 W, import at most 500 W");
        await Expect(tab["#alerts"]).ToContainTextAsync("barn: two processes");
        await tab.Page.SetViewportSizeAsync(360, 800);
        await Wait.UntilAsync(tab.FitsItsWidthAsync);
        await tab.PhotographAsync("site-narrow");
        await tab.Page.UnrouteAllAsync(new() { Behavior = UnrouteBehavior.Wait });
    }

    private static async Task AddTroubleAsync(IRoute route)
    {
        var report = JsonNode.Parse(await (await route.FetchAsync()).TextAsync())!;
        report["grid_w"] = null;
        report["duplicate_nodes"] = new JsonArray("barn");
        report["meter_fault"] = "The meter is <b>stuck</b>.";
        report["openadr_events"] = JsonNode.Parse(
            """[{"id": "1", "start": "2099-01-01T17:00:00Z", "watts": 3000, "import_limit_w": 500, "problems": ["No prices."]}]""");
        await route.FulfillAsync(new() { ContentType = "application/json", Body = report.ToJsonString() });
    }

    [GeneratedRegex(@"^[1-9]\d* Wh$")]
    private static partial Regex SomeWattHours();
}
