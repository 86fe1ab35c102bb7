using System.Text.Json.Nodes;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Check;

public sealed class WorstExportTests : IDisposable
{
    private const string Meter = ", meter: { simulated: {} }";
    private const string SunSpec = ", converter: { driver: sunspec, url: 'modbus://127.0.0.1:502/1' }";

    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("", Meter, 3680, 3680, 3680, null)]
    [InlineData(", converter: { driver: line, port: /dev/null }", Meter, 3680, 3680, 3680, null)]
    [InlineData(", converter: { driver: line, port: /dev/null, hold_s: 60 }", Meter, 3680, 3680, 12_000, "make hold_s 12 or less")]
    [InlineData(SunSpec, Meter, 3680, 3680, 12_000, "may revert to full output")]
    [InlineData(SunSpec, "", 3680, null, 12_920, "if barn is lost, the site may export 12920 W, past its export limit of 3680 W")]
    [InlineData(", converter: { driver: line, port: /dev/null, delay_s: 20 }", Meter, 3680, 3680, 3680, "barn/roof may take 20 s")]
    [InlineData(", converter: { driver: line, port: /dev/null, ramp_w_per_s: 100 }", Meter, 3680, 3680, 3680, "may take 123 s")]
    [InlineData(", fallback_w: 5000", Meter, 5000, 3680, 5000, "if the aggregator is lost")]
    [InlineData(", curtail: false", Meter, 12_000, 12_000, 12_000, "even with nothing lost")]
    [InlineData("", ", meter: { simulated: {}, stale_s: 60 }", 3680, 21_000, 3680, "shorten its stale_s")]
    [InlineData("", ", meter: { url: 'http://127.0.0.1/w', poll_s: 30, positive: import }", 3680, 3680, 3680, "Shorten its poll_s")]
    [InlineData("", ", meter: { sum: [{ topic: a }, { topic: b }], positive: import }", 3680, 3680, 3680, null)]
    [InlineData("", ", meter: { sum: [{ topic: a }, { topic: b, stale_s: 30 }], positive: import }", 3680, 21_000, 3680, "term of its sum")]
    [InlineData("", ", meter: { sum: [{ topic: a }, { url: 'http://m/w', poll_s: 5 }], positive: import }", 3680, 21_000, 3680, "poll_s")]
    [InlineData("", ", meter: { simulated: {}, delay_s: 20 }", 3680, 3680, 3680, "a reading may be 20 s old")]
    public async Task Check_gives_the_worst_export_and_warns_past_the_limit(
        string roof, string grid, double aggregatorLost, int? meterLost, double nodeLost, string? warning)
    {
        var json = await CheckAsync($$"""
            fleet: f
            grid: { export_limit_w: 3680{{grid}} }
            nodes:
              barn: { neighbours: [shed], resources: { roof: { kind: pv, max_w: 12000{{roof}} } } }
              shed: { resources: { roof: { kind: pv, max_w: 4000 }, store: { kind: battery, min_w: -5000, max_w: 5000 } } }
            """);

        var worst = json["worst_export"]!;
        Assert.Equal((aggregatorLost, nodeLost), (worst.Number("aggregator_lost_w"), worst.Number("node_lost_w")));
        Assert.Equal(meterLost, (double?)worst["meter_lost_w"]);
        Assert.Equal(warning is null, Warnings(json).Length == 0);
        Assert.Contains(warning ?? "", Warnings(json));
    }

    [Fact]
    public async Task A_nodes_own_limit_is_checked_too()
    {
        var json = await CheckAsync(
            $$"""{ fleet: f, nodes: { a: { export_limit_w: 3000, resources: { roof: { kind: pv, max_w: 5000{{SunSpec}} } } } } }""");

        Assert.Null(json["worst_export"]);
        Assert.Contains("it may export 5000 W, past its own limit of 3000 W", Warnings(json));
    }

    [Fact]
    public async Task A_generator_that_its_least_time_keeps_running_is_counted()
    {
        var json = await CheckAsync("""
            fleet: f
            grid: { export_limit_w: 0 }
            nodes: { a: { resources: { diesel: { kind: generator, max_w: 8000, on_min_w: 2400, min_on_s: 1800 } } } }
            """);

        Assert.Equal(2400, json["worst_export"]!.Number("aggregator_lost_w"));
        Assert.Contains("min_on_s", Warnings(json));
    }

    public void Dispose() => folder.Dispose();

    private static string Warnings(JsonNode json) => string.Join(
        '\n', json["advice"]!.AsArray().Select(line => (string)line!).Where(line => line.StartsWith("Warning", StringComparison.Ordinal)));

    private Task<JsonNode> CheckAsync(string text) => Tool.JsonAsync("check", "--fleet", folder.Write("f.yaml", text));
}
