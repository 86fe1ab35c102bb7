using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Dashboard.Tests;

public sealed class SafetyTests(Chromium chromium)
{
    [Fact]
    public async Task Text_from_MQTT_stays_text()
    {
        const string Markup = "<img src=x id=injected>";
        await using var demo = await RunningDemo.StartAsync(["--json"]);
        await using var tab = await chromium.OpenAsync(demo);
        var report = await demo.UntilAsync(report => report.NodesOnline == 6);
        using var probe = await MqttProbe.ConnectAsync(demo.Broker);

        await probe.PublishAsync("apportion/paper/demand/set", Markup);
        var stranger = report.Nodes["lis1"] with { State = NodeState.Fallback, Reason = Markup, Neighbours = [], Decision = null };

        // A node counts as online only while its statuses keep coming.
        await Wait.UntilAsync(async () =>
        {
            stranger = stranger with { Sequence = stranger.Sequence + 1 };
            await probe.PublishAsync("apportion/paper/node/stranger/status", Json.Encode(stranger));
            return (await tab["#alerts"].InnerTextAsync()).Contains(Markup, StringComparison.Ordinal);
        });
        await Expect(tab["#event-rows"]).ToContainTextAsync(Markup);
        await Expect(tab["#injected"]).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task With_a_token_the_page_reads_freely_and_asks_before_it_changes_power()
    {
        const string Token = "0123456789abcdef";
        await using var demo = await RunningDemo.StartAsync(["--json"], new Dictionary<string, string> { ["APPORTION_TOKEN"] = Token });
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#demand"]).ToHaveTextAsync("7 000 W");

        await tab["#demand-form-watts"].FillAsync("3000");
        await tab["#demand-form-watts"].PressAsync("Enter");
        await Expect(tab["#token"]).ToBeFocusedAsync();
        await Expect(tab["#demand"]).ToHaveTextAsync("7 000 W");
        await tab.Page.Keyboard.TypeAsync(Token + "\n");

        await Expect(tab["#demand"]).ToHaveTextAsync("3 000 W");

        await tab["#token"].ClearAsync();
        await tab["#demo-delay"].SelectOptionAsync("100");
        await Expect(tab["#demo-problem"]).ToContainTextAsync("Enter the token");
        await Expect(tab["#demo-delay"]).ToHaveValueAsync("0");

        // Enter after the token repeats End, and does not set what stands in the box.
        await tab["#demand-form-watts"].FillAsync("9000");
        await tab["#demand-form-end"].ClickAsync();
        await Expect(tab["#token"]).ToBeFocusedAsync();
        await tab.Page.Keyboard.TypeAsync(Token + "\n");
        await Expect(tab["#demand"]).ToHaveTextAsync("None");
    }

    [Fact]
    public async Task Another_sites_page_cannot_change_power()
    {
        await using var demo = await RunningDemo.StartAsync(["--json"]);
        await using var tab = await chromium.OpenAsync(demo);
        await demo.UntilAsync(report => report.DemandW == 7000);

        // To a browser, localhost is another site than 127.0.0.1, and this page of it has no content policy.
        await using var other = await tab.Page.Context.Browser!.NewContextAsync();
        var page = await other.NewPageAsync();
        await page.GotoAsync($"http://localhost:{demo.Http.BaseAddress!.Port}/metrics");
        var outcomes = await page.EvaluateAsync<string[]>(
            """
            (url) => Promise.all(['PUT', 'DELETE'].map((method) => fetch(url, { method, body: '1' }).then(() => 'sent', () => 'blocked')))
            """,
            $"{demo.Http.BaseAddress}api/demand");
        var plainPost = await page.RunAndWaitForResponseAsync(
            () => page.EvaluateAsync(
                "(url) => { fetch(url, { method: 'POST', mode: 'no-cors', body: '1' }); }", $"{demo.Http.BaseAddress}api/demand"),
            response => response.Request.Method == "POST");

        Assert.Equal(["blocked", "blocked"], outcomes);
        Assert.Equal(403, plainPost.Status);
        Assert.Equal(7000, (await demo.UntilAsync(_ => true)).DemandW);
    }
}
