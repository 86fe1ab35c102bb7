using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>What every service's process owes to systemd and to whoever reads its log. No broker is running.</summary>
public sealed class HostTests : IDisposable
{
    private readonly TempFolder folder = new();

    public HostTests() => folder.Write("fleet.yaml", $$"""
        fleet: lab
        broker: mqtt://127.0.0.1:{{Ports.Free()}}
        nodes:
          a: { resources: { roof: { kind: pv, max_w: 1000, profile: { latitude: 52, longitude: 0, date: 2025-06-21 } } } }
        """);

    [Theory]
    [InlineData("node --id a")]
    [InlineData("aggregator")]
    [InlineData("pv-profile")]
    [InlineData("historian --http-port 0")]
    public async Task A_service_tells_systemd_that_it_is_ready_alive_and_stopping_and_logs_json(string command)
    {
        using var systemd = new Socket(AddressFamily.Unix, SocketType.Dgram, ProtocolType.Unspecified);
        systemd.Bind(new UnixDomainSocketEndPoint(folder["notify"]));
        await using var service = Start($"{command} --log-format json", new() { ["NOTIFY_SOCKET"] = folder["notify"] });
        List<string> heard = [];

        await HearUntilAsync(() => heard.Contains("READY=1") && heard.Count(state => state == "WATCHDOG=1") >= 3);
        await Wait.UntilAsync(() => service.Error.Contains("Cannot connect", StringComparison.Ordinal), explain: service.ToString);
        service.Terminate();
        await HearUntilAsync(() => heard.Contains("STOPPING=1"));

        Assert.Equal(0, await service.ExitAsync());
        var entries = service.ErrorLines.Select(line => JsonSerializer.Deserialize<JsonElement>(line)).ToList();
        Assert.All(entries, entry => Assert.EndsWith("Z", entry.GetProperty("Timestamp").GetString()));
        var outage = entries.First(entry => $"{entry.GetProperty("Message")}".StartsWith("Cannot connect", StringComparison.Ordinal));
        Assert.Equal("Warning", outage.GetProperty("LogLevel").GetString());

        async Task HearUntilAsync(Func<bool> done)
        {
            var datagram = new byte[256];
            while (!done())
            {
                var length = await systemd.ReceiveAsync(datagram).WaitAsync(Wait.DefaultTimeout, TimeProvider.System);
                heard.Add(Encoding.ASCII.GetString(datagram, 0, length));
            }
        }
    }

    [Fact]
    public async Task At_the_warning_level_a_node_logs_its_fallback_and_not_its_start()
    {
        await using var node = Start("node --id a --log-level warning", []);

        await Wait.UntilAsync(() => node.Error.Contains("fallback", StringComparison.Ordinal), explain: node.ToString);
        node.Terminate();

        Assert.Equal(0, await node.ExitAsync());
        Assert.All(node.ErrorLines, line => Assert.Matches(@"^\S+Z warning a: ", line));
    }

    public void Dispose() => folder.Dispose();

    private ChildProcess Start(string command, Dictionary<string, string> variables) =>
        new(Repository.Tool, [.. command.Split(' '), "--fleet", folder["fleet.yaml"]], variables);
}
