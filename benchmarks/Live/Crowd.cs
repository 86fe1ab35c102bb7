using System.Collections.Concurrent;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Topologies;
using Apportion.Testing;

namespace Apportion.Benchmarks.Live;

internal sealed class Crowd : Benchmark
{
    private const int Demands = 30;
    private const int WarmUp = 10;

    public override string Name => "live-crowd";

    public override string Summary =>
        "250 live nodes with sweep on one Mosquitto, a new demand every 2 s, PV moving every second, against 25 nodes";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        // The large fleet goes first, so that the small one's figure is not swollen by the compiler warming up.
        var large = await MeasureAsync(Topology.Grid(250, 16));
        var small = await MeasureAsync(Topology.Grid(25, 5));
        yield return new("demands met within 0.01 % before the next", large.Met, $"of {Demands}", small.Met, Target.AtLeast(Demands));
        yield return new("processor time for a node", large.CpuPercent, "% of a core", small.CpuPercent, Target.AtMostTimesBaseline(1.5));
    }

    private static async Task<(int Met, double CpuPercent)> MeasureAsync(Topology topology)
    {
        ResourceSpec[] array = [new() { Name = "roof", Kind = ResourceKind.Pv, MaxWatts = 1000 }];
        var grid = topology.ToFleet();
        var fleet = grid with
        {
            Nodes = [.. grid.Nodes.Select((node, index) => index % 3 == 1 ? node with { Resources = array } : node)],
            Consensus = new() { Solver = SolverKind.Sweep },
        };
        var (topics, random, met) = (new Topics(fleet.Name), new Random(1), new ConcurrentDictionary<double, bool>());
        await using var broker = await Mosquitto.StartNewAsync();
        using var data = new TempFolder();
        await using var host = await HostedFleet.StartAsync(fleet, data[""], broker.Address);
        using var user = await BareClient.ConnectAsync(broker.Address);
        var online = 0;
        await user.SubscribeAsync((_, payload) => Hear(payload), topics.FleetStatus);
        await Wait.UntilAsync(() => online == fleet.Nodes.Count);

        using var second = new PeriodicTimer(TimeSpan.FromSeconds(1), TimeProvider.System);
        await PlayAsync(WarmUp);
        var hits = 0;
        var timing = await Timing.OfAsync(async () => hits = await PlayAsync(Demands));
        return (hits, 100 * (timing.Cpu / timing.Wall) / fleet.Nodes.Count);

        Task Hear(byte[] payload)
        {
            if (Json.TryDecode<FleetStatus>(payload, out var status))
            {
                online = status.NodesOnline;
                if (status is { DemandW: { } asked, ReferenceW: { } given } && Math.Abs(given - asked) <= 1e-4 * asked)
                {
                    met[asked] = true;
                }
            }

            return Task.CompletedTask;
        }

        async Task<int> PlayAsync(int demands)
        {
            var count = 0;
            for (var round = 0; round < demands; round++)
            {
                var watts = fleet.Nodes.Count * (400 + (round % 2 * 300) + (100 * random.NextDouble()));
                await user.PublishAsync(topics.DemandSet, new DemandRequest(watts).Encode());
                await MoveSunAsync();
                await MoveSunAsync();
                count += met.ContainsKey(watts) ? 1 : 0;
            }

            return count;
        }

        async Task MoveSunAsync()
        {
            foreach (var node in fleet.Nodes.Where(node => node.Resources == array))
            {
                await user.PublishAsync(topics.ResourceSet(node.Id, "roof"), new ResourceUpdate(random.Next(600, 700)).Encode());
            }

            await second.WaitForNextTickAsync();
        }
    }
}
