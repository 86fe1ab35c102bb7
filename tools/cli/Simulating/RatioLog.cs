using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>Keeps each node's ratio by iteration, for the cycles that share out a demand.</summary>
internal sealed class RatioLog
{
    private readonly Experiment experiment;
    private readonly OrderedDictionary<CycleId, (double DemandWatts, List<RatioRow> Rows)> cycles = [];
    private bool hasWholeCycle;
    private int rowCount;

    public RatioLog(Experiment experiment)
    {
        this.experiment = experiment;
        experiment.World.Decided += Note;
    }

    /// <summary>Whether later cycles were left out for want of room.</summary>
    public bool IsCutShort { get; private set; }

    public IEnumerable<RatioRow> Rows => cycles.Values.SelectMany((cycle, place) =>
        cycle.Rows.OrderBy(row => row.Node, StringComparer.Ordinal).Select(row => row with { Cycle = place + 1 }));

    // A sweep's own trace ends in the sum over one branch of its tree, which is no estimate of the fleet's ratio.
    private static IReadOnlyList<(int Iteration, Masses Ratios)> PointsOf(CycleDecided decided) =>
        decided.Outcome.Terms.Solver == SolverKind.Sweep ? [decided.Trace[0], (1, decided.Outcome.Decision.Ratios)] : decided.Trace;

    private void Note(SimulatedNode node, CycleDecided decided)
    {
        var id = decided.Outcome.Terms.Id;
        if (!cycles.ContainsKey(id) && decided.Outcome.Decision.EntryBits != 0 && experiment.AskedWatts is { } askedWatts)
        {
            IsCutShort |= rowCount >= RatioTable.MaxRows;
            if (!IsCutShort)
            {
                cycles.Add(id, (askedWatts, []));
            }
        }

        if (!cycles.TryGetValue(id, out var cycle))
        {
            return;
        }

        var now = Math.Round(experiment.World.Now.TotalSeconds, 6);
        var points = PointsOf(decided);
        cycle.Rows.AddRange(points.Select(at => new RatioRow(0, node.Id, at.Iteration, at.Ratios.Level(cycle.DemandWatts), now)));
        rowCount += points.Count;

        // While a fleet starts, parts of it decide cycles of their own. The table begins with the first that all of it decided.
        if (!hasWholeCycle && experiment.Cycles.LastCompleted == id)
        {
            hasWholeCycle = true;
            cycles.Clear();
            cycles.Add(id, cycle);
            rowCount = cycle.Rows.Count;
        }
    }
}
