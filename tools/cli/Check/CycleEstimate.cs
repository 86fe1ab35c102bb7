using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Check;

/// <summary>The cost of a cycle, worked out from the graph alone, for a fleet whose cycle would take too long to simulate.</summary>
/// <param name="Hops">The cycle's length in message delays.</param>
internal sealed record CycleEstimate(double Hops, double Messages)
{
    private const int SweepCrossings = 3;
    private const int SmoothingWork = 20_000_000;

    public static CycleEstimate Of(Fleet fleet)
    {
        var graph = new FleetGraph(fleet.Nodes);
        return Of(graph, graph.Diameter().Links, fleet.Consensus);
    }

    public static CycleEstimate Of(FleetGraph graph, int diameter, ConsensusSettings settings)
    {
        var ends = graph.Neighbours.Sum(neighbours => neighbours.Count);
        if (settings.Solver == SolverKind.Sweep || ends == 0)
        {
            return new(SweepCrossings * diameter, (double)SweepCrossings * ends);
        }

        // The ratios close in by a constant factor each step. The next checkpoint starts an epoch that finds them agreed.
        var epoch = (((2.0 * diameter) + 1) * (1 + settings.MaxDelay)) + settings.MaxDelay;
        var steps = epoch * (1 + Math.Ceiling(Math.Log(4 / settings.Tolerance) / SpectralGap(graph, ends) / epoch));
        return new(steps, steps * ends);
    }

    /// <summary>
    /// How much of the slowest disagreement one step removes: the Rayleigh quotient of a slope across the graph, after the steps
    /// themselves have smoothed it. It errs on the high side, so the cycle is if anything longer.
    /// </summary>
    private static double SpectralGap(FleetGraph graph, int ends)
    {
        int[][] neighbours = [.. graph.Neighbours.Select(list => list.ToArray())];
        var hops = graph.HopsFrom(0);
        double[] values = [.. graph.HopsFrom(Array.IndexOf(hops, hops.Max())).Select(count => (double)count)];
        var next = new double[values.Length];
        var gap = Quotient(neighbours, values);

        // Beyond a few time constants only rounding would be left of the slope.
        for (var step = 0; step < SmoothingWork / ends && step * gap < 4; step++)
        {
            for (var node = 0; node < values.Length; node++)
            {
                var sum = values[node];
                foreach (var other in neighbours[node])
                {
                    sum += values[other];
                }

                next[node] = (values[node] + (sum / (neighbours[node].Length + 1))) / 2;
            }

            (values, next) = (next, values);
            gap = int.IsPow2(step + 1) ? Quotient(neighbours, values) : gap;
        }

        return Quotient(neighbours, values);
    }

    private static double Quotient(int[][] neighbours, double[] values)
    {
        var nodes = values.Zip(neighbours, (value, links) => (Value: value, Links: links, Weight: links.Length + 1.0)).ToList();
        var mean = nodes.Sum(node => node.Weight * node.Value) / nodes.Sum(node => node.Weight);
        var roughness = nodes.Sum(node => node.Links.Sum(other => Math.Pow(node.Value - values[other], 2))) / 2;
        return roughness / nodes.Sum(node => node.Weight * Math.Pow(node.Value - mean, 2));
    }
}
