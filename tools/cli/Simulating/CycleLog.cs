using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>Times the cycles that every running node of a fleet decides, from their opening to the last node's decision.</summary>
internal sealed class CycleLog
{
    // Nodes are never more than a cycle or two apart, so one that is older than this will not be completed.
    private const int MaxOpen = 16;

    private readonly OrderedDictionary<CycleId, (int Deciders, TimeSpan OpenedAt)> open = [];
    private readonly SimulatedFleet world;
    private TimeSpan total;
    private long iterations;

    public CycleLog(SimulatedFleet world, NodeOutages? outages = null)
    {
        this.world = world;
        world.Decided += (_, decided) => Note(decided, running: world.Nodes.Count - (outages?.NodesDown ?? 0));
    }

    /// <summary>The latest cycle that all have decided.</summary>
    public CycleId? LastCompleted { get; private set; }

    public long Count { get; private set; }

    public double? MeanSeconds => Count > 0 ? total.TotalSeconds / Count : null;

    public double? MeanIterations => Count > 0 ? (double)iterations / Count : null;

    private void Note(CycleDecided decided, int running)
    {
        var (id, joinedAt) = (decided.Outcome.Terms.Id, world.Now - decided.Duration);
        var (deciders, openedAt) = open.GetValueOrDefault(id, (0, joinedAt));
        (deciders, openedAt) = (deciders + 1, Times.Earliest(openedAt, joinedAt));
        open[id] = (deciders, openedAt);
        if (deciders == running)
        {
            (Count, total, iterations) = (Count + 1, total + world.Now - openedAt, iterations + decided.Iterations);
            LastCompleted = id;
        }

        if (open.Count > MaxOpen)
        {
            open.RemoveAt(0);
        }
    }
}
