using Apportion.Contracts.Messages;
using Apportion.Plant;

namespace Apportion.Converters.Tests.Commands;

/// <summary>Nodes as processes on a real broker, with plants at the far ends of real serial lines.</summary>
[Collection(nameof(LiveFleetTests))]
[CollectionDefinition(nameof(LiveFleetTests), DisableParallelization = true)]
public sealed class LiveFleetTests : IAsyncDisposable
{
    private const double DemandWatts = 6000;

    private static readonly double[] Ratings = [1500, 1000, 1000, 1200, 1500, 2000];

    private readonly TempFolder folder = new();
    private readonly Stack<IAsyncDisposable> parts = new();
    private readonly List<RunningRig> rigs = [];

    private double TotalWatts => rigs.Sum(rig => rig.Plant.Read("gen").MeasuredWatts!.Value);

    [Fact]
    public async Task The_total_is_back_within_1_percent_in_10_s_when_one_of_six_is_unplugged_capped_or_loses_its_node()
    {
        var broker = Keep(await Mosquitto.StartNewAsync());
        var head = $"fleet: lab\nbroker: {broker.Url}\nentry: [n1]\nnodes:\n";
        var path = folder.Write("fleet.yaml", head + string.Concat(Ratings.Select((watts, i) => $$"""
              n{{i}}:
                neighbours: [n{{(i + 1) % Ratings.Length}}]
                converter: { driver: {{(i == 5 ? "sunspec, min_interval_s: 0, deadband_w: 0" : "line")}}, port: tty{{i}} }
                resources: { gen: { kind: generator, max_w: {{watts}} } }

            """)));
        var fleet = FleetFile.Load(path);
        List<ChildProcess> nodes = [];
        foreach (var node in fleet.Nodes)
        {
            rigs.Add(await PlugInAsync(node, Keep(await PtyPair.StartAsync(node.Resources[0].Converter.Port!))));
            nodes.Add(Keep(ChildProcess.Apportion("node", "--fleet", path, "--id", node.Id)));
        }

        var aggregator = Keep(ChildProcess.Apportion("aggregator", "--fleet", path));
        var topics = new Topics(fleet.Name);
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topics.FleetStatus, topics.NodeStatus("n0"));
        await Wait.UntilAsync(() => probe.Latest<FleetStatus>(topics.FleetStatus)?.NodesOnline == 6, explain: aggregator.ToString);
        await broker.PublishAsync(topics.DemandSet, $"{DemandWatts}");
        var share = DemandWatts * Ratings[0] / Ratings.Sum();
        await rigs[0].UntilAsync("gen", share);

        await rigs[0].DisposeAsync();
        await RecoverAsync(() => Near(0, rigs[0].Plant.Read("gen").MeasuredWatts));
        await probe.UntilAsync<NodeStatus>(topics.NodeStatus("n0"), status => status.Resources[0].Withdrawn);
        await probe.UntilAsync<FleetStatus>(topics.FleetStatus, status => Near(DemandWatts, status.MeasuredW));
        rigs[0] = await PlugInAsync(fleet.Nodes[0], parts.OfType<PtyPair>().Last());
        await rigs[0].UntilAsync("gen", share);

        rigs[0].Plant.Use((plant, now) => plant.SetQuirks(now, "gen", new Quirks { Cap = 0.3 }));
        await RecoverAsync(() => rigs[0].Plant.Read("gen").MeasuredWatts <= 450);
        await probe.UntilAsync<NodeStatus>(topics.NodeStatus("n0"), status => status is { MaxW: 450, Resources: [{ Fault: not null }] });

        await nodes[2].KillAsync();
        await rigs[2].UntilAsync("gen", 0, within: Seconds(3.1));
        await RecoverAsync(() => true);
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var part in parts)
        {
            await part.DisposeAsync();
        }

        folder.Dispose();
    }

    private async Task RecoverAsync(Func<bool> struck)
    {
        bool IsMet() => Near(DemandWatts, TotalWatts, DemandWatts / 100);
        await Wait.UntilAsync(() => struck() && IsMet(), Seconds(10), () => $"{TotalWatts} W");
        await Wait.ThroughoutAsync(IsMet, Seconds(3), () => $"{TotalWatts} W");
    }

    private async Task<RunningRig> PlugInAsync(NodeSpec node, PtyPair cable) =>
        Keep(await RunningRig.StartAsync(node.Resources[0].Converter with { Port = cable.Far }, [.. node.Resources]));

    private T Keep<T>(T part)
        where T : IAsyncDisposable
    {
        parts.Push(part);
        return part;
    }
}
