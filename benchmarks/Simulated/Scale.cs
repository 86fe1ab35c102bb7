using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

internal sealed class Scale : Benchmark
{
    public override string Name => "simulated-scale";

    public override string Summary => "sweep on a grid of 10,000 simulated nodes, against one of 1,000";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        await MeasureAsync(Topology.Grid(1000, 32), cycles: 3);
        var small = await MeasureAsync(Topology.Grid(1000, 32), cycles: 10);
        var large = await MeasureAsync(Topology.Grid(10_000, 100), cycles: 1);
        yield return new("a cycle", large.CycleCrossings, "crossings", small.CycleCrossings, Target.AtMost(3.5));
        yield return new("a new demand", large.DemandCrossings, "crossings", small.DemandCrossings, Target.AtMost(1.01));
        yield return new("miss of the total", large.MissWatts, "W", small.MissWatts, Target.AtMost(0.01));
        yield return new("processor time for a message", large.Microseconds, "us", small.Microseconds, Target.AtMostTimesBaseline(1.5));
        yield return new("allocated for a message", large.AllocatedBytes, "bytes", small.AllocatedBytes, Target.AtMostTimesBaseline(1.5));
        yield return new("memory held for a node", large.HeldBytes, "bytes", small.HeldBytes, Target.AtMostTimesBaseline(1.5));
    }

    private static async Task<Figures> MeasureAsync(Topology topology, int cycles)
    {
        var heldBefore = GC.GetTotalMemory(forceFullCollection: true);
        var run = new ScaleRun(topology);
        var (messagesBefore, allocatedBefore) = (run.World.Network.LinkMessages, GC.GetTotalAllocatedBytes(precise: true));
        var crossings = 0.0;
        var timing = await Timing.OfAsync(() =>
        {
            crossings = Enumerable.Range(1, cycles).Max(cycle => run.MoveOffer(50 * cycle));
            return Task.CompletedTask;
        });
        double messages = run.World.Network.LinkMessages - messagesBefore;
        return new(
            crossings,
            Math.Abs(run.World.TotalReferenceWatts - run.DemandWatts),
            timing.Cpu.TotalMicroseconds / messages,
            (GC.GetTotalAllocatedBytes(precise: true) - allocatedBefore) / messages,
            (GC.GetTotalMemory(forceFullCollection: true) - heldBefore) / (double)topology.Ids.Count,
            run.Ask(0.8));
    }

    private sealed record Figures(
        double CycleCrossings, double MissWatts, double Microseconds, double AllocatedBytes, double HeldBytes, double DemandCrossings);
}
