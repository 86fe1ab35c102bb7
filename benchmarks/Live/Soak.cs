using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.Live;

internal sealed class Soak : Benchmark
{
    private static readonly TimeSpan Length = TimeSpan.FromMinutes(30);

    /// <summary>The others, and the aggregator, must run throughout for their growth to show.</summary>
    private static readonly string[] NodesToKill = ["lis4", "lis6"];

    private enum Fault
    {
        KillNode,
        KillBroker,
        CutLinks,
        DelayLinks,
        FreezeNode,
    }

    public override string Name => "live-soak";

    public override string Summary =>
        "30 minutes of random faults and demands on a secure mesh of native nodes: the last 5 minutes against the second";

    public override bool IsLong => true;

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var native = await NativeNode.BuildAsync();
        await using var mesh = new ProcessMesh(new() { Relayed = true });
        await mesh.StartBrokersAsync();
        using var audit = new DecisionAudit(mesh);
        foreach (var id in mesh.Layout.Ids)
        {
            await audit.ListenAsync(id);
        }

        await mesh.StartServiceAsync("aggregator");
        var nodes = mesh.Layout.Ids.ToDictionary(id => id, id => mesh.StartNode(id, native));
        using var user = await mesh.ListenAsync(MeshRig.Site);
        int[] neverKilled = [.. nodes.ExceptBy(NodesToKill, node => node.Key).Select(node => node.Value.Id)];

        var (random, started) = (new Random(1), TimeProvider.System.GetTimestamp());
        var (ofNodes, ofAggregator) = (new UsageGrowth("node"), new UsageGrowth("aggregator"));
        var (faults, unmet) = (0, 0);
        for (TimeSpan now; (now = TimeProvider.System.GetElapsedTime(started)) < Length; faults++)
        {
            unmet += await MeetsAsync(mesh, user, random.Next(1500, 4500)) ? 0 : 1;
            ofNodes.Read(now, neverKilled);
            ofAggregator.Read(now, mesh.Service("aggregator").Id);
            await InjectAndClearFaultAsync(mesh, nodes, native, audit, random);
            audit.ReadLinks();
        }

        foreach (var row in ofNodes.Rows.Concat(ofAggregator.Rows))
        {
            yield return row;
        }

        yield return new("demands not met within 1 W after healing", unmet, $"of {faults}", Target: Target.AtMost(0));
        yield return audit.Check(user);
    }

    private static async Task<bool> MeetsAsync(ProcessMesh mesh, MqttProbe user, int watts)
    {
        await Wait.UntilAsync(() => user.Latest<FleetStatus>(mesh.Topics.FleetStatus) is { Online: true });
        await user.PublishAsync(mesh.Topics.DemandSet, $"{watts}");
        var shares = MeshLayout.Shares(watts, mesh.Layout.Ids);
        var met = Wait.UntilAsync(
            () => shares.All(share => user.Latest<NodeStatus>(mesh.Topics.NodeStatus(share.Key))?.ReferenceW - share.Value is > -1 and < 1),
            TimeSpan.FromMinutes(6));
        await met.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return met.IsCompletedSuccessfully;
    }

    private static async Task InjectAndClearFaultAsync(
        ProcessMesh mesh, Dictionary<string, ChildProcess> nodes, string native, DecisionAudit audit, Random random)
    {
        var anyNode = mesh.Layout.Ids[random.Next(nodes.Count)];
        var nodeToKill = NodesToKill[random.Next(NodesToKill.Length)];
        var faults = Enum.GetValues<Fault>();
        var fault = faults[random.Next(faults.Length)];
        var duration = TimeSpan.FromSeconds(random.Next(1, 9));
        await (fault switch
        {
            Fault.KillNode => nodes[nodeToKill].KillAsync(),
            Fault.KillBroker => mesh.KillBrokerAsync(anyNode),
            Fault.CutLinks => mesh.SetFaultAsync(new FaultSpec($"{anyNode}/*", Cut: true)),
            Fault.DelayLinks => mesh.SetFaultAsync(new FaultSpec("*", DelayMs: random.Next(50), JitterMs: random.Next(100))),
            _ => Task.Run(nodes[anyNode].Freeze),
        });
        await Task.Delay(duration, TimeProvider.System);
        await (fault switch
        {
            Fault.KillNode => Task.FromResult(nodes[nodeToKill] = mesh.StartNode(nodeToKill, native)),
            Fault.KillBroker => RestartBrokerAsync(),
            Fault.CutLinks or Fault.DelayLinks => mesh.SetFaultAsync(new FaultSpec("*")),
            _ => Task.Run(nodes[anyNode].Thaw),
        });
        await Task.Delay(TimeSpan.FromSeconds(8), TimeProvider.System);

        async Task RestartBrokerAsync()
        {
            await mesh.StartBrokerAsync(anyNode);
            await audit.ListenAsync(anyNode);
        }
    }
}
