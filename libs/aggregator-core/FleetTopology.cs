using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Which nodes can reach each other at one moment, as far as their statuses show it.</summary>
internal sealed class FleetTopology
{
    private const int MaxDuplicates = 10;

    /// <summary>A union-find forest over node ids and cycle ids. Each of its trees is a partition.</summary>
    private readonly Dictionary<string, string> parents = [];
    private readonly HashSet<string> unheard = [];

    public FleetTopology(NodeRegistry registry, TimeSpan now)
    {
        Online = registry.AllOnline(now);
        Duplicates = [.. registry.Duplicated(now).Take(MaxDuplicates)];
        foreach (var (id, status) in Online)
        {
            // Nodes that act on one decision serve the demand once between them, even if the links between them have just failed.
            if (status.Decision is { } decision)
            {
                Union(id, "cycle " + decision.Cycle);
            }

            foreach (var link in status.Neighbours.Where(link => link.State == LinkState.Up))
            {
                AddLink(id, link.Id, registry, now);
            }
        }

        Partitions = [.. Online.GroupBy(node => Find(node.Key)).Select(group => new Partition(group.ToDictionary()))];
    }

    public IReadOnlyDictionary<string, NodeStatus> Online { get; }

    public IReadOnlyList<Partition> Partitions { get; }

    /// <summary>The first ids under which two processes send statuses. <see cref="Online"/> has only one of each pair.</summary>
    public IReadOnlyList<string> Duplicates { get; }

    /// <summary>How many nodes their neighbours hear and the aggregator does not.</summary>
    public int UnheardCount => unheard.Count;

    /// <summary>Whether the aggregator hears a node, or hears a neighbour that does.</summary>
    public bool IsPresent(string node) => Online.ContainsKey(node) || unheard.Contains(node);

    /// <summary>A link between two online nodes counts if both report it as up. A link to an unheard node counts on one report.</summary>
    private void AddLink(string node, string peer, NodeRegistry registry, TimeSpan now)
    {
        if (Online.TryGetValue(peer, out var peerStatus))
        {
            if (peerStatus.Neighbours.Contains(new(node, LinkState.Up)))
            {
                Union(node, peer);
            }
        }
        else if (!registry.HasJustLeft(peer, now))
        {
            Union(node, peer);
            unheard.Add(peer);
        }
    }

    private void Union(string first, string second)
    {
        var firstRoot = Find(first);
        var secondRoot = Find(second);
        if (firstRoot != secondRoot)
        {
            parents[firstRoot] = secondRoot;
        }
    }

    private string Find(string key)
    {
        while (parents.TryGetValue(key, out var parent))
        {
            // Path halving keeps the trees flat.
            var grandparent = parents.GetValueOrDefault(parent, parent);
            parents[key] = grandparent;
            key = grandparent;
        }

        return key;
    }
}
