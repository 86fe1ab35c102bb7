using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.Live;

internal sealed class Reaction : Benchmark
{
    private const int Demands = 300;
    private const int WarmUp = 50;
    private const string SlowLinks = """faults: [{ link: "*", delay_ms: 20 }]""";

    /// <summary>Long enough for the reports of one demand to have gone out before the next.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(130);

    /// <summary>From the entry node to the node that is furthest from it.</summary>
    private static readonly string[] Path = ["lis2", "lis3", "lis4", "lis5"];

    public override string Name => "live-reaction";

    public override string Summary =>
        "from demand/set to the last node's serial frame on a secure mesh of 6, against a bare message relayed the longest way";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var native = await NativeNode.BuildAsync();
        await using (var slow = await Rig.StartAsync(native, new() { Relayed = true, Settings = SlowLinks }))
        {
            var (ours, bare) = (await slow.TimeFleetAsync("{}", Demands, WarmUp), await slow.TimeBareAsync());
            yield return new("20 ms links, median", ours.Median(), "ms", bare.Median(), Target.AtMostTimesBaseline(1.2));
            yield return new("20 ms links, p99", ours.Percentile(99), "ms", bare.Percentile(99), Target.AtMostTimesBaseline(2));

            var paper = await slow.TimeFleetAsync("{ dispatch: after-cycle, max_delay: 3 }", demands: 11, warmUp: 1);
            yield return new(
                "20 ms links, after-cycle against early", paper.Median(), "ms", ours.Median(), Target.AtLeastTimesBaseline(10));
        }

        await using var fast = await Rig.StartAsync(native, new());
        var (direct, floor) = (await fast.TimeFleetAsync("{}", Demands, WarmUp), await fast.TimeBareAsync());
        yield return new("no added delay, median", direct.Median(), "ms", floor.Median(), Target.AtMostTimesBaseline(4));
        yield return new("no added delay, p99", direct.Percentile(99), "ms", floor.Percentile(99));
    }

    private sealed class Rig(string native, ProcessMesh mesh, SerialWatch lines, BareClient user) : IAsyncDisposable
    {
        public static async Task<Rig> StartAsync(string native, MeshLayout layout)
        {
            var mesh = new ProcessMesh(layout);
            var lines = await SerialWatch.StartAsync(mesh.Folder, layout.Ids);
            mesh.Layout =
                layout with { Converters = layout.Ids.ToDictionary(id => id, id => $"{{ driver: line, port: {lines.PortOf(id)} }}") };
            await mesh.StartBrokersAsync();
            return new(native, mesh, lines, await BareClient.ConnectAsync(mesh.Login(MeshRig.Site)));
        }

        /// <summary>Runs the services as a site does: native nodes and an aggregator, each in a process of its own.</summary>
        /// <param name="consensus">The fleet file's <c>consensus</c>.</param>
        public async Task<List<double>> TimeFleetAsync(string consensus, int demands, int warmUp)
        {
            var layout = mesh.Layout;
            mesh.Layout = layout with { Settings = $"{layout.Settings}\nconsensus: {consensus}" };
            await mesh.WriteAsync();
            mesh.Layout = layout;
            await mesh.StartServiceAsync("aggregator");
            ChildProcess[] services = [mesh.Service("aggregator"), .. layout.Ids.Select(id => mesh.StartNode(id, native))];
            var times = await TimeAsync(demands, warmUp, watts =>
            {
                var shares = MeshLayout.Shares(watts, layout.Ids);
                return onLines => shares.All(share => Math.Abs(onLines[share.Key] - share.Value) < 1);
            });
            Array.ForEach(services, service => service.Terminate());
            await Task.WhenAll(services.Select(service => service.ExitAsync()));
            return times;
        }

        public async Task<List<double>> TimeBareAsync()
        {
            await using var port = SerialWatch.Open(lines.PortOf(Path[^1]));
            string[] hosts = [Names.Fleet, .. Path];
            var links = Path.Zip(Path[1..], (from, to) => mesh.Topics.Link(to, from));
            string[] topics = [mesh.Topics.DemandSet, mesh.Topics.NodeDemand(Path[0]), .. links];
            var relays = await Task.WhenAll(hosts.Select(host => BareClient.ConnectAsync(LoginOf(host))));
            await Task.WhenAll(relays.Select((relay, hop) => relay.SubscribeAsync(
                (_, payload) => hop + 1 < topics.Length ? relay.PublishAsync(topics[hop + 1], payload) : Frame(payload), topics[hop])));
            var times = await TimeAsync(Demands, WarmUp, watts => onLines => onLines[Path[^1]] == watts);
            Array.ForEach(relays, relay => relay.Dispose());
            return times;

            Task Frame(byte[] watts)
            {
                port.Write([.. "$REF,0,gen,"u8, .. watts, .. ",3*0000\r\n"u8]);
                return Task.CompletedTask;
            }
        }

        public async ValueTask DisposeAsync()
        {
            user.Dispose();
            await lines.DisposeAsync();
            await mesh.DisposeAsync();
        }

        private BrokerSpec LoginOf(string host) => host == Names.Fleet ? mesh.Login(MeshRig.Site, "aggregator") : mesh.Login(host, host);

        private async Task<List<double>> TimeAsync(
            int demands, int warmUp, Func<int, Func<IReadOnlyDictionary<string, double>, bool>> carries)
        {
            // The first is sent until it arrives, for bridges and subscriptions take a while to stand.
            var first = lines.UntilAsync(carries(1999));
            await Wait.UntilAsync(async () => await Task.WhenAny(first, AskAndWaitAsync()) == first);

            List<double> milliseconds = [];
            for (var round = 0; round < warmUp + demands; round++)
            {
                await Task.Delay(Rest, TimeProvider.System);

                // Every other demand is less than lis2 gives alone. So every reference moves, and the last is three links away even if
                // another node stands in as the entry.
                var watts = 500 + (round % 2 * 4000) + round;
                var (arrival, asked) = (lines.UntilAsync(carries(watts)), TimeProvider.System.GetTimestamp());
                await AskAsync(watts);
                milliseconds.Add(TimeProvider.System.GetElapsedTime(asked, await arrival.WaitAsync(Wait.DefaultTimeout)).TotalMilliseconds);
            }

            return milliseconds[warmUp..];

            Task AskAndWaitAsync() => Task.WhenAll(AskAsync(1999), Task.Delay(TimeSpan.FromSeconds(1), TimeProvider.System));
        }

        private Task AskAsync(int watts) => user.PublishAsync(mesh.Topics.DemandSet, Encoding.ASCII.GetBytes($"{watts}"));
    }
}
