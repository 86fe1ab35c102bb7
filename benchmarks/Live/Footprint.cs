using Apportion.Contracts.Messages;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.Live;

internal sealed class Footprint : Benchmark
{
    private const string Id = "lis4";
    private const int Starts = 5;

    public override string Name => "live-footprint";

    public override string Summary => "the Native AOT node in the ring of 6, under a steady demand, with a line converter that answers";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var native = await NativeNode.BuildAsync();
        foreach (var (secure, mesh) in new[] { (false, "without TLS"), (true, "with TLS") })
        {
            var (usage, cpuPercent, readyMs) = await MeasureAsync(native, secure);
            yield return new($"{mesh}: resident", usage.ResidentMegabytes, "MB", Target: Target.AtMost(35))
            {
                Note = $"{Row.Format(usage.OwnMegabytes)} MB its own",
            };
            yield return new($"{mesh}: idle", cpuPercent, "% of a core", Target: Target.AtMost(1));
            yield return new($"{mesh}: from its start to its first link message", readyMs, "ms", Target: Target.AtMost(200));
        }
    }

    private static async Task<(ProcessUsage Usage, double CpuPercent, double ReadyMs)> MeasureAsync(string native, bool secure)
    {
        await using var mesh = new ProcessMesh(new() { Secure = secure });
        await using var cable = await PtyPair.StartAsync(mesh.Folder["tty"]);
        mesh.Layout = mesh.Layout with { Converters = new Dictionary<string, string> { [Id] = $"{{ driver: line, port: {cable.Near} }}" } };
        await mesh.StartBrokersAsync();
        await using var plant = ChildProcess.Apportion("plant", "--fleet", mesh.FleetFile, "--id", Id, "--port", cable.Far);
        await mesh.StartServiceAsync("aggregator");
        mesh.Layout.Ids.Where(id => id != Id).ToList().ForEach(id => mesh.StartNode(id, native));
        using var user = await mesh.ListenAsync(MeshRig.Site);
        await user.UntilAsync<FleetStatus>(mesh.Topics.FleetStatus, status => status.NodesOnline == 5);
        await user.PublishAsync(mesh.Topics.DemandSet, "4000");

        List<double> readyMs = [];
        while (readyMs.Count < Starts)
        {
            var spoke = new TaskCompletionSource<long>(TaskCreationOptions.RunContinuationsAsynchronously);
            using var neighbour = await BareClient.ConnectAsync(mesh.Login("lis3", "lis3"));
            await neighbour.SubscribeAsync(
                (_, _) => Task.FromResult(spoke.TrySetResult(TimeProvider.System.GetTimestamp())), mesh.Topics.Link("lis3", Id));
            var started = TimeProvider.System.GetTimestamp();
            var brief = mesh.StartNode(Id, native);
            readyMs.Add(TimeProvider.System.GetElapsedTime(started, await spoke.Task.WaitAsync(Wait.DefaultTimeout)).TotalMilliseconds);
            brief.Terminate();
            await brief.ExitAsync();
            await Task.Delay(TimeSpan.FromSeconds(1), TimeProvider.System);
        }

        user.Clear();
        var node = mesh.StartNode(Id, native);
        await user.UntilAsync<NodeStatus>(
            mesh.Topics.NodeStatus(Id), status => status is { State: NodeState.Dispatching, MeasuredW: > 0, UptimeS: > 15 },
            TimeSpan.FromMinutes(6));
        var (before, period) = (ProcessUsage.Of(node.Id), TimeSpan.FromSeconds(40));
        await Task.Delay(period, TimeProvider.System);
        var after = ProcessUsage.Of(node.Id);
        return (after, 100 * ((after.Cpu - before.Cpu) / period), readyMs.Median());
    }
}
