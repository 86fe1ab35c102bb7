using System.Net;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>A cloned card: two processes run as node b, on one broker.</summary>
public sealed class DuplicateNodeTests : IAsyncDisposable
{
    private const string StandsDown = "Another process is already running as node b";

    private readonly TempFolder folder = new();
    private readonly Mosquitto broker = new();
    private readonly Topics topics = new("pair");

    public DuplicateNodeTests() => folder.Write("fleet.yaml", $$"""
        fleet: pair
        broker: {{broker.Url}}
        nodes:
          a: { neighbours: [b], resources: { gen: { kind: generator, max_w: 3000 } } }
          b: { resources: { gen: { kind: generator, max_w: 5000 } } }
        """);

    [Fact]
    public async Task A_later_node_drives_nothing_says_why_and_takes_over_when_the_first_dies()
    {
        await broker.StartAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topics.FleetStatus, topics.NodeStatus("b"));
        await using var aggregator = Start("aggregator");
        await using var a = Start("node", "--id", "a");
        await using var first = Start("node", "--id", "b");
        await probe.UntilAsync<FleetStatus>(topics.FleetStatus, status => status.NodesOnline == 2);
        await broker.PublishAsync(topics.DemandSet, "4000");
        var boot = (await probe.UntilAsync<NodeStatus>(topics.NodeStatus("b"), status => status.ReferenceW == 2500)).Boot;

        var port = Ports.Free();
        await using var later = Start("node", "--id", "b", "--http-port", $"{port}");
        await Wait.UntilAsync(() => later.Error.Contains(StandsDown), explain: later.ToString);

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        var health = await http.GetAsync($"http://127.0.0.1:{port}/healthz", TestContext.Current.CancellationToken);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, health.StatusCode);
        Assert.Contains(StandsDown, await health.Content.ReadAsStringAsync(TestContext.Current.CancellationToken));
        Assert.All(probe.All<NodeStatus>(topics.NodeStatus("b")), status => Assert.Equal(boot, status.Boot));

        await first.KillAsync();
        await probe.UntilAsync<NodeStatus>(topics.NodeStatus("b"), status => status.Boot != boot && status.ReferenceW == 2500);
    }

    [Fact]
    public async Task Of_two_that_started_before_their_broker_the_later_one_stands_down()
    {
        await using var first = Start("node", "--id", "b");
        await Wait.UntilAsync(() => first.Error.Contains("Cannot connect"), explain: first.ToString);
        await Wait.ThroughoutAsync(() => !first.HasExited, TimeSpan.FromSeconds(0.5), first.ToString);
        await using var later = Start("node", "--id", "b");
        await Wait.UntilAsync(() => later.Error.Contains("Cannot connect"), explain: later.ToString);

        await broker.StartAsync();

        await Wait.UntilAsync(() => later.Error.Contains(StandsDown), explain: later.ToString);
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topics.NodeStatus("b"));
        await Wait.UntilAsync(() => probe.Heard.Count >= 4);
        Assert.Single(probe.All<NodeStatus>(topics.NodeStatus("b")).Skip(2).DistinctBy(status => status.Boot));
        Assert.DoesNotContain(StandsDown, first.Error);
    }

    public async ValueTask DisposeAsync()
    {
        await broker.DisposeAsync();
        folder.Dispose();
    }

    private ChildProcess Start(params string[] args) => ChildProcess.Apportion([.. args, "--fleet", folder["fleet.yaml"]]);
}
