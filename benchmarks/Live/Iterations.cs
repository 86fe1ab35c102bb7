using System.Threading.Channels;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Topologies;
using Apportion.Testing;

namespace Apportion.Benchmarks.Live;

internal sealed class Iterations : Benchmark
{
    private const int Nodes = 6;
    private const int Rounds = 6;
    private const int CyclesPerRound = 25;

    public override string Name => "live-iterations";

    public override string Summary =>
        "ratio iterations a second on a ring of 6 and one Mosquitto, against bare clients swapping payloads in lock step";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        using var data = new TempFolder();
        var fleet = Topology.Ring(Nodes).ToFleet() with { Consensus = new() { Tolerance = 1e-8 } };
        var topics = new Topics(fleet.Name);
        await using var host = await HostedFleet.StartAsync(fleet, data[""], broker.Address);

        var cycles = Channel.CreateUnbounded<CycleSample>();
        using var user = await BareClient.ConnectAsync(broker.Address);
        await user.SubscribeAsync(
            (_, payload) => Task.WhenAll((Json.TryDecode<Samples>(payload, out var samples) ? samples.Cycles : [])
                .Select(cycle => cycles.Writer.WriteAsync(cycle).AsTask())),
            topics.NodeSamples("n1"));
        var payloadBytes = await PayloadBytesAsync(broker.Address, topics, () => CyclesAsync(3));

        // Taking turns, so that both meet the same machine. The first round of each warms up.
        List<(double Ours, double Bare)> rates = [];
        while (rates.Count < Rounds)
        {
            var decided = await CyclesAsync(CyclesPerRound);
            var iterations = decided.Sum(cycle => cycle.Iterations);
            rates.Add((iterations / decided.Sum(cycle => cycle.DurationS), await BareAsync(broker.Address, payloadBytes, iterations)));
        }

        var (ours, bare) = (rates.Skip(1).Select(rate => rate.Ours).Median(), rates.Skip(1).Select(rate => rate.Bare).Median());
        yield return new("iterations", ours, "1/s", bare, Target.AtLeastTimesBaseline(0.7)) { Note = $"payloads of {payloadBytes} bytes" };

        async Task<List<CycleSample>> CyclesAsync(int count)
        {
            List<CycleSample> decided = [];
            while (decided.Count < count)
            {
                await user.PublishAsync(topics.ResourceSet("n1", "gen"), new ResourceUpdate(MaxW: 500 + (10 * decided.Count)).Encode());
                decided.Add(await cycles.Reader.ReadAsync().AsTask().WaitAsync(Wait.DefaultTimeout));
            }

            return decided;
        }
    }

    private static async Task<int> PayloadBytesAsync(BrokerSpec broker, Topics topics, Func<Task> work)
    {
        using var probe = await MqttProbe.ConnectAsync(broker, topics.Link("n2", "n1"));
        await work();
        return (int)probe.Heard.Select(message => (double)message.Payload.Length).Median();
    }

    private static async Task<double> BareAsync(BrokerSpec broker, int payloadBytes, int iterations)
    {
        var (topics, payload) = (new Topics("bare"), new byte[payloadBytes]);
        var clients = await Task.WhenAll(Enumerable.Range(0, Nodes).Select(_ => BareClient.ConnectAsync(broker)));
        var done = clients.Select(_ => new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)).ToList();
        string Link(int to, int from) => topics.Link($"n{(to + Nodes) % Nodes}", $"n{(from + Nodes) % Nodes}");
        var outgoing = clients.Select((_, node) => (Left: Link(node - 1, node), Right: Link(node + 1, node))).ToList();
        for (var node = 0; node < Nodes; node++)
        {
            var (self, leftTopic, fromLeft, fromRight, step) = (node, Link(node, node - 1), 0, 0, 0);
            await clients[self].SubscribeAsync(
                async (topic, message) =>
                {
                    _ = topic == leftTopic ? fromLeft++ : fromRight++;
                    if (Math.Min(fromLeft, fromRight) > step)
                    {
                        await (++step < iterations ? SendAsync(self) : Task.FromResult(done[self].TrySetResult()));
                    }
                },
                leftTopic,
                Link(node, node + 1));
        }

        var timing =
            await Timing.OfAsync(() => Task.WhenAll(Enumerable.Range(0, Nodes).Select(SendAsync).Concat(done.Select(end => end.Task))));
        Array.ForEach(clients, client => client.Dispose());
        return iterations / timing.Wall.TotalSeconds;

        async Task SendAsync(int node)
        {
            await clients[node].PublishAsync(outgoing[node].Left, payload);
            await clients[node].PublishAsync(outgoing[node].Right, payload);
        }
    }
}
