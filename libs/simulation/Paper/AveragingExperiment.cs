using Apportion.Contracts.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Paper;

/// <summary>
/// The experiment of the paper's figure 1: five nodes average their values by ratio consensus over links that delay each message by 0
/// to 3 steps. The paper's text gives the average, 400, and neither the values nor the network, so those are our choice.
/// </summary>
public static class AveragingExperiment
{
    private const int MaxDelay = 3;

    private static readonly FleetGraph Graph =
        new(new Topology("five", ["1", "2", "3", "4", "5"], [(0, 1), (1, 2), (2, 3), (3, 4), (0, 2)]).ToFleet().Nodes);

    public static IReadOnlyList<double> InitialValues { get; } = [100, 200, 300, 600, 800];

    /// <summary>Each node's ratio x/w after each step.</summary>
    /// <param name="ignoreDelay">
    /// Whether a node takes the newest message from each neighbour for the current one, so that some count twice and some never.
    /// Otherwise each counts once, when it arrives, as in equations 3 and 4.
    /// </param>
    public static IReadOnlyList<IReadOnlyList<double>> Run(bool ignoreDelay, int steps, int seed)
    {
        var random = new Random(seed);
        var states = InitialValues.Select(value => (X: value, W: 1.0)).ToArray();
        var ratios = InitialValues.Select(value => new List<double> { value }).ToArray();
        List<Share> sent = [];
        for (var step = 0; step < steps; step++)
        {
            foreach (var (node, neighbours) in Graph.Neighbours.Index())
            {
                var (x, w) = states[node] = (states[node].X / (neighbours.Count + 1), states[node].W / (neighbours.Count + 1));
                sent.AddRange(neighbours.Select(to => new Share(node, to, step + random.Next(MaxDelay + 1), x, w)));
            }

            var counted = ignoreDelay
                ? sent.Where(share => share.Arrival <= step).GroupBy(share => (share.From, share.To), (_, shares) => shares.Last())
                : sent.Where(share => share.Arrival == step);
            foreach (var share in counted)
            {
                states[share.To] = (states[share.To].X + share.X, states[share.To].W + share.W);
            }

            foreach (var (node, state) in states.Index())
            {
                ratios[node].Add(state.X / state.W);
            }
        }

        return ratios;
    }

    private sealed record Share(int From, int To, int Arrival, double X, double W);
}
