using System.Text.Json;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Microsoft.Playwright;

namespace Apportion.Dashboard.Tests;

/// <summary>The page is served by a real demo, but is handed the figures of a grid of 250: running one would test the machine.</summary>
public sealed class LargeFleetTests(Chromium chromium)
{
    private const int Count = 250;
    private const int Width = 25;
    private const int Dead = 137;
    private const double ShareWatts = 600;

    private static IEnumerable<int> Live => Enumerable.Range(0, Count).Where(n => n != Dead);

    [Fact]
    public async Task With_250_nodes_it_groups_by_kind_puts_trouble_first_and_fits_a_dark_phone()
    {
        await using var demo = await RunningDemo.StartAsync(["--json", "--speed", "1"]);
        await using var tab = await chromium.OpenAsync(demo);
        await tab.Page.RouteAsync("**/api/fleet", route => route.FulfillAsync(new() { BodyBytes = Json.Encode(Report()) }));
        await tab.Page.RouteAsync("**/api/history?*", route => route.FulfillAsync(new() { Body = History(route.Request.Url) }));
        await tab.Page.ReloadAsync();

        await Expect(tab["#mesh .dispatching"]).ToHaveCountAsync(Count - 1);
        await Expect(tab["#mesh line.down"]).ToHaveCountAsync(4);
        await Expect(tab["#node-rows tr"].First).ToContainTextAsync("n137offline");
        await Expect(tab["#shares-legend li"]).ToContainTextAsync(["PV37 800 W", "Generators111 600 W"]);
        await Expect(tab["#measured-note"]).ToHaveTextAsync("without 2 silent converters");
        await Expect(tab["#power-legend"]).ToContainTextAsync("Measured without silent converters149 400 W");
        await tab.PhotographAsync("250-nodes");
        await tab["#node-filter"].FillAsync("n24");
        await Expect(tab["#node-rows tr"]).ToHaveCountAsync(11);

        await tab.Page.SetViewportSizeAsync(360, 740);
        await tab.Page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await Expect(tab["body"]).ToHaveCSSAsync("background-color", "rgb(14, 18, 24)");
        await Wait.UntilAsync(tab.FitsItsWidthAsync);
        await tab.PhotographAsync("dark-phone");
    }

    private static FleetReport Report() => new()
    {
        Fleet = "town",
        Online = true,
        Entry = ["n0"],
        DemandW = Live.Count() * ShareWatts,
        MeasuredW = Live.Count() * ShareWatts,
        NodesOnline = Live.Count(),
        ResourcesUnmeasured = 2,
        Time = TimeProvider.System.GetUtcNow(),
        Nodes = Enumerable.Range(0, Count).ToDictionary(n => $"n{n}", Status),
    };

    private static NodeStatus Status(int n) => new()
    {
        State = n == Dead ? NodeState.Offline : NodeState.Dispatching,
        ReferenceW = n == Dead ? null : ShareWatts,
        MaxW = 1000,
        Neighbours =
        [
            .. new[] { n % Width > 0 ? n - 1 : -1, (n + 1) % Width > 0 ? n + 1 : -1, n - Width, n + Width }
                .Where(other => other is >= 0 and < Count)
                .Select(other => new NeighbourStatus($"n{other}", other == Dead ? LinkState.Down : LinkState.Up)),
        ],
        Resources = [new() { Name = "unit", Kind = n % 4 == 0 ? ResourceKind.Pv : ResourceKind.Generator }],
        Boot = "boot",
        Sequence = 1,
        Time = DateTimeOffset.UnixEpoch,
    };

    private static string History(string url)
    {
        var times = Enumerable.Range(0, 60).Select(second => DateTimeOffset.UnixEpoch.AddSeconds(second)).ToList();
        var total = Live.Count() * ShareWatts;
        var series = url.Contains("demand_w", StringComparison.Ordinal)
            ? [("fleet/demand_w", total), ("fleet/measured_w", total), ("fleet/resources_unmeasured", 2)]
            : Live.Select(n => ($"n{n}/unit/reference_w", ShareWatts));
        return JsonSerializer.Serialize(new
        {
            from = times[0],
            to = times[^1],
            step_s = 1,
            series = series.Select(one => new { name = one.Item1, points = times.Select(time => new object[] { time, one.Item2 }) }),
        });
    }
}
