using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Dashboard.Tests;

public sealed class FrequencyTests(Chromium chromium)
{
    private const string Fleet =
        """
        fleet: f
        standing_demand: { watts: 1000, frequency_curve: [[49.5, 3000], [50.5, -3000]] }
        consensus: { solver: sweep }
        nodes:
          the-battery-behind-the-old-dairy: { resources: { store: { kind: battery, min_w: -3000, max_w: 3000 } } }
        """;

    [Fact]
    public async Task It_shows_the_response_to_a_frequency_on_a_nodes_topic()
    {
        using var folder = new TempFolder();
        await using var demo = await RunningDemo.StartAsync(["--json", "--speed", "1", "--fleet", folder.Write("f.yaml", Fleet)]);
        using var instrument = await MqttProbe.ConnectAsync(demo.Broker);
        await using var tab = await chromium.OpenAsync(demo);
        await Expect(tab["#frequency-fault"]).ToContainTextAsync("1 node without a usable frequency");
        await Expect(tab["#node-rows"]).ToContainTextAsync("It serves the plain demand.");

        await tab.Page.SetViewportSizeAsync(1300, 900);
        Assert.True(await tab["#nodes .scroll"].EvaluateAsync<bool>("box => box.scrollWidth <= box.clientWidth"), "The table is clipped.");

        await Wait.UntilAsync(async () =>
        {
            await instrument.PublishAsync(new Topics("f").FrequencySet("the-battery-behind-the-old-dairy"), "49.75");
            var legend = await tab["#response-legend"].TextContentAsync();
            return legend!.Contains("Response1\u00a0500\u00a0W", StringComparison.Ordinal);
        });

        await Expect(tab["#frequency dd"]).ToHaveTextAsync(["49.750 Hz", "1 500 W", "1 500 W", "2 000 W", "3 000 W"]);
        await Expect(tab["#frequency-legend"]).ToContainTextAsync("49.750 Hz");
        await Expect(tab["#demand-note"]).ToHaveTextAsync("standing demand, plus 1 500 W for frequency");
        await tab.PhotographAsync("frequency");
    }
}
