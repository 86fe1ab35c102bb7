using System.Net;
using System.Text.Json;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

public sealed class DemoTests
{
    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Fact]
    public async Task The_demo_meets_7000_W_takes_a_demand_and_at_Ctrl_C_prints_one_JSON_object()
    {
        await using var demo = await RunningDemo.StartAsync(["--json", "--speed", "1"]);
        await demo.UntilAsync(report => report is { DemandW: 7000, ReferenceW: > 6999 and < 7001, MeasuredW: > 6990 and < 7010 });
        await Wait.UntilAsync(async () => (await demo.Http.GetAsync("healthz", Cancel)).IsSuccessStatusCode);

        var printedCommand = demo.Process.ErrorLines.Single(line => line.Contains("mosquitto_pub", StringComparison.Ordinal));
        var sent = await ChildProcess.RunAsync("mosquitto_pub", printedCommand.Split("mosquitto_pub ")[1].Split(' '));
        Assert.Equal((0, ""), (sent.ExitCode, sent.Error));
        await Wait.UntilAsync(async () =>
            (await demo.Http.GetStringAsync("api/history?series=fleet/measured_w,fleet/demand_w", Cancel)).Split(",5000]").Length > 3);
        demo.Process.Interrupt();

        Assert.Equal(0, await demo.Process.ExitAsync());
        var printed = JsonElement.Parse(demo.Process.Output);
        Assert.Equal(5000, printed.GetProperty("reference_w").GetDouble(), 1.0);
        Assert.Equal(6, printed.GetProperty("nodes_online").GetInt32());
        Assert.Contains("ring of six", demo.Process.Error);
    }

    [Fact]
    public async Task In_a_pipe_the_demo_prints_a_plain_table_and_ends_after_its_duration()
    {
        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["demo", "--mqtt-port", "0", "--http-port", "0", "--duration", "3"]);

        Assert.Equal(0, outcome.ExitCode);
        Assert.Matches(@"(?s)lis1 .*lis6 .*Total .*demand", outcome.Output);
        Assert.DoesNotContain('\u001b', outcome.Output);
    }

    [Theory]
    [InlineData("{ driver: simulated }", "Profiles play at 240 times real time")]
    [InlineData("{ driver: line, port: /no/such/port }", "Profiles play in real time")]
    public async Task Profiles_play_in_real_time_once_a_converter_is_real(string converter, string expected)
    {
        using var folder = new TempFolder();
        var fleet = folder.Write(
            "fleet.yaml", $"fleet: f\nnodes: {{ a: {{ converter: {converter}, resources: {{ r: {{ kind: pv, max_w: 1000 }} }} }} }}");

        var outcome = await ChildProcess.RunAsync(
            Repository.Tool, ["demo", "--fleet", fleet, "--mqtt-port", "0", "--http-port", "0", "--duration", "100ms"]);

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains(expected, outcome.Error);
    }

    [Fact]
    public async Task The_controls_keep_a_cut_through_a_new_delay_and_refuse_what_is_not_there()
    {
        await using var demo = await RunningDemo.StartAsync(["--json"]);
        async Task<HttpStatusCode> PutAsync(string path) => (await demo.Http.PutAsync($"api/demo/{path}", null, Cancel)).StatusCode;

        Assert.Equal(HttpStatusCode.OK, await PutAsync("cut/lis2/lis1"));
        Assert.Equal(HttpStatusCode.OK, await PutAsync("delay/20"));
        Assert.Equal(HttpStatusCode.OK, await PutAsync("stopped/lis4"));
        foreach (var wrong in new[] { "cut/lis1/lis4", "stopped/lis9", "delay/-1", "delay/soon" })
        {
            Assert.Equal(HttpStatusCode.BadRequest, await PutAsync(wrong));
        }

        Assert.EndsWith("""
            "stopped":["lis4"],"cut":["lis1/lis2"],"delay_ms":20}
            """, await demo.Http.GetStringAsync("api/demo", Cancel));
        await demo.UntilAsync(report => report.Nodes["lis4"].State == NodeState.Offline);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await demo.Http.GetAsync("healthz", Cancel)).StatusCode);
    }
}
