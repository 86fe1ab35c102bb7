using System.Net;
using System.Net.Sockets;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>A busy port, a missing device or an absent broker is one plain line.</summary>
public sealed class SurroundingsTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("node --id a --http-port")]
    [InlineData("aggregator --http-port")]
    [InlineData("historian --http-port")]
    [InlineData("demo --mqtt-port 0 --http-port")]
    [InlineData("demo --http-port 0 --mqtt-port")]
    public async Task A_busy_port_is_one_line_and_exit_code_1(string command)
    {
        using var busy = new TcpListener(IPAddress.Loopback, 0);
        busy.Start();
        var port = ((IPEndPoint)busy.LocalEndpoint).Port;
        var fleet = WriteFleet($"mqtt://127.0.0.1:{Ports.Free()}");

        var outcome = await ChildProcess.RunAsync(Repository.Tool, [.. command.Split(' '), $"{port}", "--fleet", fleet]);

        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Matches($"^[^\n]*{port}[^\n]*{command.Split(' ')[^1]}[^\n]*$", outcome.Error);
    }

    [Theory]
    [InlineData("node --id a")]
    [InlineData("aggregator")]
    public async Task An_unreachable_broker_is_one_line_and_ill_health_until_it_comes(string command)
    {
        await using var broker = new Mosquitto();
        var port = Ports.Free();
        await using var service = ChildProcess.Apportion(
            [.. command.Split(' '), "--fleet", WriteFleet(broker.Url), "--http-port", $"{port}"]);

        await Wait.UntilAsync(() => service.Error.Contains("Cannot connect", StringComparison.Ordinal), explain: service.ToString);
        await UntilHealthAsync(port, HttpStatusCode.ServiceUnavailable, broker.Url);
        await broker.StartAsync();
        await Wait.UntilAsync(() => service.Error.Contains("Connected", StringComparison.Ordinal), explain: service.ToString);

        Assert.Single(service.ErrorLines, line => line.Contains("Cannot connect", StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", service.Error);
    }

    [Fact]
    public async Task A_missing_serial_device_is_one_line_and_ill_health_until_it_is_plugged_in()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        var port = Ports.Free();
        var fleet = WriteFleet(broker.Url, "{ driver: line, port: usb.tty }");
        await using var node = ChildProcess.Apportion("node", "--id", "a", "--fleet", fleet, "--http-port", $"{port}");

        await UntilHealthAsync(port, HttpStatusCode.ServiceUnavailable, "usb.tty");
        await Wait.UntilAsync(() => node.Error.Contains("usb.tty", StringComparison.Ordinal));
        Assert.Single(node.ErrorLines, line => line.Contains("usb.tty", StringComparison.Ordinal));

        await using var tap = await SerialTap.StartAsync(folder["usb.tty"]);
        await Wait.UntilAsync(() => tap.Watts == 0, explain: node.ToString);
        Assert.DoesNotContain("   at ", node.Error);
    }

    public void Dispose() => folder.Dispose();

    private static async Task UntilHealthAsync(int port, HttpStatusCode status, string cause)
    {
        using var http = new HttpClient();
        var said = "";
        await Wait.UntilAsync(() => Ports.AnswersAsync(port));
        await Wait.UntilAsync(
            async () =>
            {
                using var health = await http.GetAsync($"http://127.0.0.1:{port}/healthz");
                said = await health.Content.ReadAsStringAsync();
                return health.StatusCode == status && said.Contains(cause, StringComparison.Ordinal);
            },
            explain: () => said);
    }

    private string WriteFleet(string broker, string converter = "{ driver: simulated }") => folder.Write(
        "fleet.yaml",
        $$"""
        fleet: one
        broker: {{broker}}
        nodes:
          a:
            converter: {{converter}}
            resources: { gen: { kind: generator, max_w: 1000 } }
        """);
}
