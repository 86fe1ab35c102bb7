using System.Collections.Concurrent;
using System.Text;
using Apportion.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Deployment.Tests.Mesh;

/// <summary>What crosses between a Pi's broker and the site's, and what waits when it cannot.</summary>
public sealed class UplinkTests
{
    [Fact]
    public async Task Samples_outlast_an_outage_and_a_restart_of_both_brokers_and_a_status_does_not()
    {
        await using var mesh = new ProcessMesh(new() { Size = 2 });
        await mesh.StartBrokersAsync();
        var (samples, status) = (mesh.Topics.NodeSamples("lis1"), mesh.Topics.NodeStatus("lis1"));
        ConcurrentQueue<string> stored = [];
        var historian = new ConnectionSettings(mesh.Login("site", "historian"), "historian")
        {
            Subscriptions = [samples],
            ReceivedDurably = (message, receipt) =>
            {
                stored.Enqueue(Encoding.UTF8.GetString(message.Payload));
                _ = receipt.AcknowledgeAsync();
            },
        };
        await using (var before = new BrokerConnection(historian, NullLogger.Instance, TimeProvider.System))
        {
            await before.EnsureConnectedAsync(TestContext.Current.CancellationToken);
        }

        await StopAsync(mesh.Broker("site"));

        // More than the thousand that Mosquitto keeps unless told.
        List<string> sent = [.. Enumerable.Range(0, 1500).Select(number => $"{number}")];
        using (var node = await mesh.ListenAsync("lis1", "lis1"))
        {
            foreach (var text in sent)
            {
                await node.PublishAsync(samples, text);
            }
        }

        await StopAsync(mesh.Broker("lis1"));
        await mesh.StartBrokerAsync("lis1");
        using var restarted = await mesh.ListenAsync("lis1", "lis1");
        await restarted.PublishAsync(status, "stale");
        await mesh.StartBrokerAsync("site");
        using var site = await mesh.ListenAsync("site");
        await restarted.ReachAsync(site, status);
        await restarted.ReachAsync(site, samples);

        await using var after = new BrokerConnection(historian, NullLogger.Instance, TimeProvider.System);
        await Wait.UntilAsync(() => stored.Count > sent.Count, explain: () => $"{stored.Count} arrived");
        Assert.Equal(sent, stored.Take(sent.Count));
        Assert.Empty(site.TextsWithoutPings(status));
    }

    [Fact]
    public async Task A_demand_is_never_kept_for_a_pi_that_is_away_and_keeps_its_expiry_on_the_way()
    {
        await using var mesh = new ProcessMesh(new() { Size = 2, Secure = false });
        await mesh.StartBrokersAsync();
        var demand = mesh.Topics.NodeDemand("lis1");
        using var aggregator = await mesh.ListenAsync("site", "aggregator");
        using (var before = await mesh.ListenAsync("lis1", "lis1"))
        {
            await aggregator.ReachAsync(before, demand);
            await aggregator.ReachAsync(before, mesh.Topics.ResourceSet("lis1", "gen"));
        }

        await StopAsync(mesh.Broker("lis1"));
        await aggregator.PublishAsync(demand, "stale");
        mesh.Broker("site").Freeze();
        await mesh.StartBrokerAsync("lis1");
        using var node = await mesh.ListenAsync("lis1", "lis1");
        mesh.Broker("site").Thaw();
        await aggregator.ReachAsync(node, demand);
        Assert.Empty(node.TextsWithoutPings(demand));

        await using var expiries = new ChildProcess(
            "mosquitto_sub", ["-L", $"{mesh.Login("lis1")}/{demand}", "-V", "5", "-F", "%E", "-C", "1"]);
        string[] publish = ["-L", $"{mesh.Login("site")}/{demand}", "-V", "5", "-D", "publish", "message-expiry-interval", "5", "-m", "1"];
        await Wait.UntilAsync(async () =>
            await ChildProcess.RunAsync("mosquitto_pub", publish) is { ExitCode: 0 } && expiries.Output != "");
        Assert.Matches("^[1-5]$", expiries.Output);
    }

    private static Task<int> StopAsync(ChildProcess broker)
    {
        broker.Terminate();
        return broker.ExitAsync();
    }
}
