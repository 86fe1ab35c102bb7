using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>The nodes of the fleet file and any others that send a status, each with its <see cref="NodePresence"/>.</summary>
internal sealed class NodeRegistry(IEnumerable<string> configured)
{
    private const int Capacity = 2 * Limits.Nodes;

    /// <summary>For this long after a node has left, its neighbours' statuses may still show their links to it as up.</summary>
    private static readonly TimeSpan StaleLinkTime = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, NodePresence> nodes = configured.ToDictionary(id => id, _ => new NodePresence());

    /// <summary>Whether every node is either online or known to have left.</summary>
    public bool AreAllAccountedFor(TimeSpan now) => nodes.Values.All(node => node.HasLeft || node.StatusAt(now) is not null);

    /// <returns>Null unless the node is online.</returns>
    public NodeStatus? StatusOf(string id, TimeSpan now) => nodes.GetValueOrDefault(id)?.StatusAt(now);

    /// <summary>How long an online node has been online without a break.</summary>
    public TimeSpan OnlineFor(string id, TimeSpan now) => now - nodes[id].OnlineSince;

    /// <summary>A node that left longer ago may have come back without its uplink, so its neighbours are believed again.</summary>
    public bool HasJustLeft(string id, TimeSpan now) =>
        nodes.GetValueOrDefault(id) is { HasLeft: true } node && now < node.LeftAt + StaleLinkTime;

    public IEnumerable<string> Duplicated(TimeSpan now) => nodes.Where(node => node.Value.IsDuplicated(now)).Select(node => node.Key);

    public Dictionary<string, NodeStatus> AllOnline(TimeSpan now)
    {
        var online = new Dictionary<string, NodeStatus>(nodes.Count);
        foreach (var (id, node) in nodes)
        {
            if (node.StatusAt(now) is { } status)
            {
                online[id] = status;
            }
        }

        return online;
    }

    /// <summary>A silent node is given as offline. Its last status is left out, because that would look like the present.</summary>
    public Dictionary<string, NodeStatus> All(Instant now)
    {
        var silent = NodeStatus.Offline("The aggregator does not hear it.", now.Wall);
        return nodes.ToDictionary(node => node.Key, node => node.Value.StatusAt(now.Uptime) ?? node.Value.OfflineStatus ?? silent);
    }

    /// <returns>False if the node is new and there is no room for it.</returns>
    public bool TryReceive(string id, NodeStatus status, TimeSpan now)
    {
        if (!nodes.TryGetValue(id, out var node))
        {
            if (nodes.Count >= Capacity)
            {
                return false;
            }

            node = new NodePresence();
            nodes.Add(id, node);
        }

        node.Receive(status, now);
        return true;
    }
}
