namespace Apportion.Consensus.Links;

/// <summary>A node's links: those of its fleet file, and one to anyone else that the broker lets speak to it.</summary>
internal sealed class NeighbourTable(IEnumerable<string> configured, TimeSpan timeout)
{
    public List<Link> Links { get; } = [.. configured.Select(peer => new Link(peer, isConfigured: true, timeout))];

    public bool AnyIsUp => Links.Exists(link => link.IsUp);

    public TimeSpan? LastHeardAt => Links.Where(link => link.IsUp).Max(link => link.HeardAt);

    /// <summary>A link that is still up from before says nothing of whether the way to that neighbour is open again.</summary>
    public bool AllConfiguredAreHeard(TimeSpan since) =>
        Links.TrueForAll(link => (link.IsUp && link.HeardAt >= since) || !link.IsConfigured);

    public string[] UpPeers() => [.. Links.Where(link => link.IsUp).Select(link => link.Peer)];

    public Link? Find(string peer)
    {
        foreach (var link in Links)
        {
            if (link.Peer == peer)
            {
                return link;
            }
        }

        return null;
    }

    /// <summary>The paper's plug and play. Null when there is no room for another.</summary>
    public Link? FindOrAdd(string peer)
    {
        var link = Find(peer);
        if (link is null && Links.Count < ConsensusNode.MaxNeighbours)
        {
            Links.Add(link = new Link(peer, isConfigured: false, timeout));
        }

        return link;
    }

    public void RemoveSilentUnconfigured(TimeSpan now)
    {
        for (var i = Links.Count - 1; i >= 0; i--)
        {
            if (Links[i].CanBeRemoved(now))
            {
                Links.RemoveAt(i);
            }
        }
    }
}
