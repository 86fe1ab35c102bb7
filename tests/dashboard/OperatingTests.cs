using System.Text.RegularExpressions;
using System.Web;
using Apportion.Testing;
using Microsoft.Playwright;

namespace Apportion.Dashboard.Tests;

public sealed partial class OperatingTests(Chromium chromium)
{
    private const int PvColour = 0xf2b01e;
    private const int FirstNodeColour = 0x3f7fdb;

    [Fact]
    public async Task It_shows_the_fleet_and_follows_a_demand_set_from_the_keyboard()
    {
        await using var demo = await RunningDemo.StartAsync(["--json", "--speed", "1"]);
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#demand"]).ToHaveTextAsync("7 000 W");
        await Expect(tab["#mesh .dispatching"]).ToHaveCountAsync(6);
        await Expect(tab["#mesh line.up"]).ToHaveCountAsync(6);
        await Expect(tab["#shares-legend li"].First).ToContainTextAsync("lis2");
        await Expect(tab["#cycle-note"]).ToContainTextAsync("6 nodes agreed");
        await Wait.UntilAsync(async () => await tab.ShareOfAsync("#shares-chart", FirstNodeColour) > 0);
        await Wait.UntilAsync(async () => await tab.ShareOfAsync("#cycle-chart", PvColour) > 0);

        await tab.Page.Keyboard.PressAsync("Tab");
        await tab.Page.Keyboard.TypeAsync("20 kW\n");
        await Expect(tab["#demand-form-answer"]).ToContainTextAsync("Accepted: 20000 W");
        await Expect(tab["#shortfall"]).ToHaveTextAsync(TwelveKilowatts());
        await Expect(tab["#node-rows [data-node=lis6] td"].Nth(2)).ToHaveTextAsync("2 000 W");

        await tab["#demand-form-watts"].FillAsync("12,5");
        await tab["#demand-form-watts"].PressAsync("Enter");
        await Expect(tab["#demand-form-answer.bad"]).ToContainTextAsync("12,5");
        await Expect(tab["#demand"]).ToHaveTextAsync("20 000 W");

        // The demand arrives, and its answer is lost.
        await tab.Page.RouteAsync("**/api/demand", LoseAnswerAsync, new() { Times = 1 });
        await tab["#demand-form-watts"].FillAsync("5 kW");
        await tab["#demand-form-watts"].PressAsync("Enter");
        await Expect(tab["#demand"]).ToHaveTextAsync("5 000 W");
        await Expect(tab["#demand-form-answer.bad"]).ToContainTextAsync("It may have acted all the same");

        await tab["#demand-form-end"].PressAsync("Enter");
        await Expect(tab["#demand"]).ToHaveTextAsync("None");
        await Expect(tab["#alerts"]).ToContainTextAsync("lis1, lis2, lis3, lis4 and 2 more: fallback. ");
    }

    [Fact]
    public async Task A_newcomer_stops_a_node_and_cuts_a_link_and_sees_the_fleet_heal()
    {
        await using var demo = await RunningDemo.StartAsync(["--json", "--speed", "1", "--demand-w", "4000"]);
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#mesh .dispatching"]).ToHaveCountAsync(6);

        await Expect(tab["#demo-stop"]).ToBeVisibleAsync();
        await tab["#mesh [data-node=lis4]"].ClickAsync();
        await Expect(tab["#demo-stop"]).ToBeFocusedAsync();
        await tab.Page.Keyboard.PressAsync("Enter");
        await Expect(tab["#mesh [data-node=lis4]"]).ToHaveClassAsync("offline");
        await Expect(tab["#online"]).ToHaveTextAsync("5 of 6");
        await Expect(tab["#measured-note"]).ToHaveTextAsync("reference 4 000 W");

        await tab["#demo-link"].SelectOptionAsync("lis5/lis6");
        await tab["#demo-cut"].ClickAsync();
        await tab["#demo-delay"].SelectOptionAsync("20");
        await Expect(tab["#mesh [data-link='lis5/lis6']"]).ToHaveClassAsync("down");
        await Expect(tab["#alerts"]).ToContainTextAsync("lis5: fallback. ");
        await Expect(tab["#measured-note"]).ToHaveTextAsync("reference 4 000 W");
        await tab.PhotographAsync("broken");

        await tab["#demo-heal"].ClickAsync();
        await Expect(tab["#mesh line.up"]).ToHaveCountAsync(6);
        await Expect(tab["#mesh .dispatching"]).ToHaveCountAsync(6);
        await Expect(tab["#demo-delay"]).ToHaveValueAsync("0");
    }

    [Fact]
    public async Task A_drag_zooms_the_history_and_the_download_follows_it()
    {
        await using var demo = await RunningDemo.StartAsync(["--json"]);
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#power-legend"]).ToContainTextAsync("Demand7 000 W");
        await Expect(tab["#power-legend"]).Not.ToContainTextAsync("silent");
        var plot = (await tab["#power-chart .u-over"].BoundingBoxAsync())!;

        await tab.Page.Mouse.MoveAsync(plot.X + (plot.Width * 0.75f), plot.Y + 50);
        await tab.Page.Mouse.DownAsync();
        await tab.Page.Mouse.MoveAsync(plot.X + plot.Width - 1, plot.Y + 50, new() { Steps = 4 });
        await tab.Page.Mouse.UpAsync();
        await Expect(tab["#history-paused"]).ToBeVisibleAsync();
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab["#csv"].ClickAsync());

        var rows = await File.ReadAllLinesAsync(await download.PathAsync(), TestContext.Current.CancellationToken);
        Assert.Contains("lis6/measured_w", rows[0]);
        Assert.Contains("fleet/resources_unmeasured", rows[0]);
        var query = HttpUtility.ParseQueryString(new Uri(download.Url).Query);
        var zoomed = DateTimeOffset.Parse(query["to"]!, null) - DateTimeOffset.Parse(query["from"]!, null);
        Assert.InRange(zoomed.TotalSeconds, 10, 30);
        Assert.Equal(zoomed.TotalSeconds, rows.Length - 1, 2.0);
        await tab["#history-resume"].ClickAsync();
        await Expect(tab["#spans [aria-pressed=true]"]).ToHaveTextAsync("2 min");
    }

    [Fact]
    public async Task It_says_when_its_data_is_stale_and_recovers_by_itself()
    {
        await using var demo = await RunningDemo.StartAsync(["--json"]);
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#freshness"]).ToHaveTextAsync("Live");

        demo.Process.Freeze();
        await Expect(tab.Page.GetByRole(AriaRole.Alert)).ToContainTextAsync("These figures are stale");
        await tab.PhotographAsync("stale");
        demo.Process.Thaw();

        await Expect(tab["#freshness"]).ToHaveTextAsync("Live");
        await Expect(tab["#stale"]).ToBeHiddenAsync();
    }

    private static async Task LoseAnswerAsync(IRoute route)
    {
        await route.FetchAsync();
        await route.AbortAsync();
    }

    [GeneratedRegex(@"^12\s\d{3}\sW$")]
    private static partial Regex TwelveKilowatts();
}
