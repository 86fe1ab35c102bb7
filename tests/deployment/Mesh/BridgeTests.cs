using System.Threading.Channels;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Deployment.Tests.Mesh;

/// <summary>The links between neighbours' brokers, with plain clients in place of the nodes.</summary>
public sealed class BridgeTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_hop_has_no_40_ms_stall_in_either_direction(bool secure)
    {
        await using var mesh = new ProcessMesh(new() { Size = 2, Secure = secure });
        await mesh.StartBrokersAsync();
        Assert.All(await HopsAsync(mesh), hop => Assert.InRange(hop.TotalMilliseconds, 0, 20));
    }

    [Fact]
    public async Task The_relay_delays_the_direction_that_the_fleet_file_names()
    {
        await using var mesh = new ProcessMesh(
            new() { Size = 2, Relayed = true, Settings = "faults: [{ link: lis1>lis2, delay_ms: 100 }]" });
        await mesh.StartBrokersAsync();
        var hops = await HopsAsync(mesh);
        Assert.InRange(hops[0].TotalMilliseconds, 100, 199);
        Assert.InRange(hops[1].TotalMilliseconds, 0, 99);
    }

    [Fact]
    public async Task The_relay_cuts_one_direction_and_what_it_dropped_never_arrives()
    {
        await using var mesh = new ProcessMesh(new() { Size = 2, Relayed = true });
        await mesh.StartBrokersAsync();
        var (there, back) = (mesh.Topics.Link("lis2", "lis1"), mesh.Topics.Link("lis1", "lis2"));
        using var lis1 = await mesh.ListenAsync("lis1", "lis1");
        using var lis2 = await mesh.ListenAsync("lis2", "lis2");
        await lis1.ReachAsync(lis2, there);

        await mesh.SetFaultAsync(new FaultSpec("lis1>lis2", Cut: true));
        await lis1.PublishAsync(there, "lost");
        await lis2.ReachAsync(lis1, back);

        await mesh.SetFaultAsync(new FaultSpec("*"));
        await lis1.ReachAsync(lis2, there);
        Assert.Empty(lis2.TextsWithoutPings(there));
    }

    [Fact]
    public async Task Brokers_outlive_being_turned_away_by_the_relay_again_and_again()
    {
        await using var mesh = new ProcessMesh(new() { Size = 2, Relayed = true, Settings = "faults: [{ link: '*', cut: true }]" });
        await mesh.StartBrokersAsync();
        using var lis1 = await mesh.ListenAsync("lis1", "lis1");
        using var lis2 = await mesh.ListenAsync("lis2", "lis2");
        await mesh.SetFaultAsync(new FaultSpec("*", Cut: true));
        int Attempts() => mesh.Broker("lis1").ErrorLines.Count(line => line.Contains("from-lis2 (", StringComparison.Ordinal));
        var before = Attempts();
        await Wait.UntilAsync(() => Attempts() >= before + 12, explain: mesh.Logs);

        await mesh.SetFaultAsync(new FaultSpec("*"));
        await lis1.ReachAsync(lis2, mesh.Topics.Link("lis2", "lis1"));
        await lis2.ReachAsync(lis1, mesh.Topics.Link("lis1", "lis2"));
    }

    [Fact]
    public async Task A_node_without_a_broker_is_linked_through_the_sites()
    {
        await using var mesh = new ProcessMesh(new() { Size = 2 });
        await mesh.WriteAsync();
        var shared = File.ReadAllText(mesh.FleetFile)
            .Replace($":{mesh.Login("lis2").Port}", $":{mesh.Login("site").Port}", StringComparison.Ordinal);
        var outcome = await ChildProcess.RunAsync(
            Repository.Tool, ["mesh", "--fleet", mesh.Folder.Write("shared.yaml", shared), "--out", mesh.Folder["mesh"]]);
        Assert.Contains("such as lis2, name no broker of their own", outcome.Error, StringComparison.Ordinal);
        await mesh.StartBrokerAsync("site");
        await mesh.StartBrokerAsync("lis1");

        using var lis1 = await mesh.ListenAsync("lis1", "lis1");
        using var lis2 = await mesh.ListenAsync("site", "lis2");
        await lis1.ReachAsync(lis2, mesh.Topics.Link("lis2", "lis1"));
        await lis2.ReachAsync(lis1, mesh.Topics.Link("lis1", "lis2"));
        await lis1.ReachAsync(lis2, mesh.Topics.Goodbye("lis1"));
        await lis2.ReachAsync(lis1, mesh.Topics.Goodbye("lis2"));
    }

    /// <summary>The median hop, each way, of a message that follows another: the one that Nagle's algorithm would hold.</summary>
    private static async Task<TimeSpan[]> HopsAsync(MeshRig mesh)
    {
        var (time, arrivals) = (TimeProvider.System, Channel.CreateUnbounded<long>());
        (string From, string To)[] directions = [("lis1", "lis2"), ("lis2", "lis1")];
        foreach (var (from, to) in directions)
        {
            using var sender = await mesh.ListenAsync(from, from);
            using var receiver = await mesh.ListenAsync(to, to);
            await sender.ReachAsync(receiver, mesh.Topics.Link(to, from));
        }

        BrokerConnection Connect(string id) => new(
            new(mesh.Login(id, id), id)
            {
                Subscriptions = [mesh.Topics.Link(id, Topics.Any)],
                Received = message => _ = message.Payload is [2] && arrivals.Writer.TryWrite(time.GetTimestamp()),
            },
            NullLogger.Instance,
            time);
        await using var lis1 = Connect("lis1");
        await using var lis2 = Connect("lis2");
        await Wait.UntilAsync(() => lis1.IsConnected && lis2.IsConnected);

        List<TimeSpan>[] hops = [[], []];
        for (var turn = 0; turn < 82; turn++)
        {
            var (sender, (from, to), start) = (turn % 2 == 0 ? lis1 : lis2, directions[turn % 2], time.GetTimestamp());
            sender.Publish(new(mesh.Topics.Link(to, from), [1], Delivery.Live));
            sender.Publish(new(mesh.Topics.Link(to, from), [2], Delivery.Live));
            hops[turn % 2].Add(time.GetElapsedTime(start, await arrivals.Reader.ReadAsync().AsTask().WaitAsync(Wait.DefaultTimeout, time)));
        }

        return [.. hops.Select(hop => hop.Order().ElementAt(hop.Count / 2))];
    }
}
