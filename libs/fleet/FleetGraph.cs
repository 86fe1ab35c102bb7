namespace Apportion.Contracts.Fleets;

/// <summary>The links of a fleet, with each node known by its place in the list.</summary>
public sealed class FleetGraph
{
    public FleetGraph(IReadOnlyList<NodeSpec> nodes)
    {
        var places = nodes.Index().ToDictionary(node => node.Item.Id, node => node.Index);
        Neighbours = [.. nodes.Select(node => node.Neighbours.Select(id => places[id]).ToArray())];
    }

    public IReadOnlyList<IReadOnlyList<int>> Neighbours { get; }

    /// <summary>The same nodes, with each link listed at both of its ends.</summary>
    public static IReadOnlyList<NodeSpec> LinkBothWays(IReadOnlyList<NodeSpec> nodes)
    {
        var namedBy = nodes.SelectMany(node => node.Neighbours, (node, other) => (node.Id, Other: other)).ToLookup(l => l.Other, l => l.Id);
        return [.. nodes.Select(node => node with { Neighbours = [.. node.Neighbours.Union(namedBy[node.Id])] })];
    }

    /// <summary>The connected pieces, each starting with its first node.</summary>
    public IEnumerable<IReadOnlyList<int>> Pieces()
    {
        var hops = Unvisited();
        for (var node = 0; node < hops.Length; node++)
        {
            if (hops[node] < 0)
            {
                yield return Visit(node, hops);
            }
        }
    }

    /// <summary>The fewest links from one node to each, or -1 where there is no way.</summary>
    public int[] HopsFrom(int node)
    {
        var hops = Unvisited();
        Visit(node, hops);
        return hops;
    }

    private int[] Unvisited() => [.. Enumerable.Repeat(-1, Neighbours.Count)];

    private List<int> Visit(int start, int[] hops)
    {
        hops[start] = 0;
        List<int> reached = [start];
        for (var next = 0; next < reached.Count; next++)
        {
            foreach (var neighbour in Neighbours[reached[next]].Where(neighbour => hops[neighbour] < 0))
            {
                hops[neighbour] = hops[reached[next]] + 1;
                reached.Add(neighbour);
            }
        }

        return reached;
    }
}
