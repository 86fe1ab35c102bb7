using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

internal sealed class Radio : Benchmark
{
    /// <summary>The fixed header, the topic's length and the empty properties of an MQTT 5 PUBLISH.</summary>
    private const int MqttBytes = 6;

    private const int Nodes = 6;

    public override string Name => "simulated-radio";

    public override string Summary => "MQTT bytes a second on one link of the ring (both directions) and one uplink, without TCP and TLS";

    public override IAsyncEnumerable<Row> RunAsync() => Enum.GetValues<SolverKind>().SelectMany(Measure).ToAsyncEnumerable();

    private static IEnumerable<Row> Measure(SolverKind solver)
    {
        var fleet =
            Topology.Ring(Nodes).ToFleet() with { Consensus = new() { Solver = solver }, Faults = [new("*", DelayMs: 10, JitterMs: 20)] };
        var world = new SimulatedFleet(fleet, seed: 1);
        var (linkBytes, uplinkBytes) = (0.0, 0.0);
        world.Network.Published += publication =>
        {
            var (kind, bytes) = (world.Topics.Parse(publication.Topic), MqttBytes + publication.Topic.Length + publication.Payload.Length);
            linkBytes += kind.Kind == TopicKind.Link ? bytes : 0;
            uplinkBytes += kind is { Kind: TopicKind.NodeStatus or TopicKind.Samples, Node: not Contracts.Names.Fleet } ? bytes : 0;
        };
        world.Aggregator.Play(4000);
        world.RunFor(TimeSpan.FromSeconds(10));

        var (idle, idleUplink) = Rates(TimeSpan.FromSeconds(5));
        var (steady, _) = Rates(TimeSpan.FromMinutes(10));
        world.Every(TimeSpan.FromMilliseconds(50), () => world.Set("n1", "gen", new(MaxW: 1000 + (world.Now.TotalSeconds % 10 * 50))));
        var (busy, busyUplink) = Rates(TimeSpan.FromMinutes(1));
        yield return new($"{solver}: link, idle", idle, "B/s");
        yield return new($"{solver}: link, with a refresh every 10 s", steady, "B/s");
        yield return new($"{solver}: link, in a cycle", busy, "B/s");
        yield return new($"{solver}: uplink, idle", idleUplink, "B/s");
        yield return new($"{solver}: uplink, cycle after cycle", busyUplink, "B/s");

        (double Link, double Uplink) Rates(TimeSpan period)
        {
            var cycles = world.Invariants.Cycles;
            world.RunUntil(() => world.Invariants.Cycles > cycles, TimeSpan.FromMinutes(1));
            world.RunFor(TimeSpan.FromSeconds(2));
            (linkBytes, uplinkBytes) = (0, 0);
            world.RunFor(period);
            return (linkBytes / Nodes / period.TotalSeconds, uplinkBytes / Nodes / period.TotalSeconds);
        }
    }
}
