using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Live nodes that can reach each other.</summary>
internal sealed record Part(IReadOnlyDictionary<string, NodeStatus> Nodes)
{
    public double MinWatts { get; } = Nodes.Values.Sum(node => node.MinW ?? 0);

    public double MaxWatts { get; } = Nodes.Values.Sum(node => node.MaxW ?? 0);

    public double RangeWatts => MaxWatts - MinWatts;
}

/// <summary>The shape of the fleet at one moment, as far as its statuses show it.</summary>
internal sealed class Census
{
    /// <summary>A forest whose trees are the parts, over node ids and cycle ids.</summary>
    private readonly Dictionary<string, string> parent = [];

    public Census(Roster roster, TimeSpan now)
    {
        Live = roster.AllLive(now);
        var unheard = new HashSet<string>();
        foreach (var (id, status) in Live)
        {
            // Nodes that act on one decision serve the demand once between them, even if their links have just parted.
            if (status.Decision is { } decision)
            {
                Join(id, "cycle " + decision.Cycle);
            }

            foreach (var peer in status.Neighbours.Where(link => link.State == LinkState.Up).Select(link => link.Id))
            {
                var other = Live.GetValueOrDefault(peer);
                if (other?.Neighbours.Contains(new(id, LinkState.Up)) ?? !roster.HasJustLeft(peer, now))
                {
                    Join(id, peer);
                    if (other is null)
                    {
                        unheard.Add(peer);
                    }
                }
            }
        }

        Unheard = unheard.Count;
        Parts = [.. Live.GroupBy(node => Root(node.Key)).Select(part => new Part(part.ToDictionary()))];
    }

    public IReadOnlyDictionary<string, NodeStatus> Live { get; }

    public IReadOnlyList<Part> Parts { get; }

    /// <summary>How many nodes their neighbours hear and the aggregator does not.</summary>
    public int Unheard { get; }

    private void Join(string a, string b)
    {
        var (first, second) = (Root(a), Root(b));
        if (first != second)
        {
            parent[first] = second;
        }
    }

    private string Root(string key)
    {
        while (this.parent.TryGetValue(key, out var parent))
        {
            // Halving the path keeps the trees flat.
            key = this.parent[key] = this.parent.GetValueOrDefault(parent, parent);
        }

        return key;
    }
}
