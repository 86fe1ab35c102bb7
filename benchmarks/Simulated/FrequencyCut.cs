using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

internal sealed class FrequencyCut : Benchmark
{
    private const double MaxMissPercent = 0.1;

    public override string Name => "simulated-frequency-cut";

    public override string Summary => "10,000 simulated nodes answer a step to 49.5 Hz, at the instant of which every link is cut";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var run = await Task.Run(() => new FrequencyEvent(Topology.Grid(10_000, 100), readingPeriod: TimeSpan.FromSeconds(1)));
        var world = run.World;
        var start = world.Now;
        var messages = world.Network.LinkMessages;
        double MissPercent() => 100 * Math.Abs(run.ResponseWatts - run.FullResponseWatts) / run.FullResponseWatts;

        run.CutEveryLink();
        run.Frequency.Hold(50 - FrequencyEvent.DeviationHz);
        yield return new("miss of the full response", MissPercent(), "%", Target: Target.AtMost(MaxMissPercent))
        {
            Note = $"of {Row.Format(run.FullResponseWatts)} W",
        };
        yield return new("link messages sent for it", world.Network.LinkMessages - messages, "messages", Target: Target.AtMost(0));

        world.RunUntil(() => MissPercent() > MaxMissPercent, world.Fleet.Lease);
        yield return new("held without any link for", (world.Now - start).TotalSeconds, "s") { Note = "then the nodes fall back" };
    }
}
