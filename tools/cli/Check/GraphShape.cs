using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Check;

/// <summary>What the shape of a connected graph means for speed and resilience.</summary>
internal static class GraphShape
{
    private const int MaxExactNodes = 2000;

    /// <summary>
    /// The most links between two nodes. In a large graph it is a lower bound, which is exact for trees, rings and grids.
    /// </summary>
    public static (int Links, bool IsExact) Diameter(this FleetGraph graph)
    {
        if (graph.Neighbours.Count <= MaxExactNodes)
        {
            return (Enumerable.Range(0, graph.Neighbours.Count).Max(node => graph.HopsFrom(node).Max()), true);
        }

        var hops = graph.HopsFrom(0);
        return (graph.HopsFrom(Array.IndexOf(hops, hops.Max())).Max(), false);
    }

    /// <summary>The nodes whose loss splits the graph, worst first, with how many others are then outside its largest part.</summary>
    public static IReadOnlyList<(int Node, int CutOff)> CutVertices(this FleetGraph graph)
    {
        // Hopcroft and Tarjan's search, on a stack of its own because a feeder can be thousands of nodes deep.
        var count = graph.Neighbours.Count;
        var (order, low, size, looked) = (new int[count], new int[count], new int[count], new int[count]);
        var (hanging, largestHanging) = (new int[count], new int[count]);
        var visited = order[0] = low[0] = size[0] = 1;
        Stack<int> path = new([0]);
        while (path.TryPeek(out var node))
        {
            if (looked[node] < graph.Neighbours[node].Count)
            {
                var next = graph.Neighbours[node][looked[node]++];
                if (order[next] == 0)
                {
                    visited++;
                    (order[next], low[next], size[next]) = (visited, visited, 1);
                    path.Push(next);
                }

                low[node] = Math.Min(low[node], order[next]);
                continue;
            }

            path.Pop();
            if (path.TryPeek(out var parent))
            {
                size[parent] += size[node];
                low[parent] = Math.Min(low[parent], low[node]);
                if (low[node] >= order[parent])
                {
                    hanging[parent] += size[node];
                    largestHanging[parent] = Math.Max(largestHanging[parent], size[node]);
                }
            }
        }

        return
        [
            .. Enumerable.Range(0, count)
                .Select(node => (Node: node, CutOff: count - 1 - Math.Max(largestHanging[node], count - 1 - hanging[node])))
                .Where(cut => cut.CutOff > 0)
                .OrderByDescending(cut => cut.CutOff),
        ];
    }
}
