using Apportion.Brokers;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>
/// Decides which broker dials which.
/// <para>
/// Mosquitto delays by 40 ms what it sends on a bridge that it dialled, so each end of a link normally pulls the messages meant for it.
/// The exception is a node that joins an installed fleet. If c joins next to b, then b's configuration has no bridge that pulls from c,
/// and b should not need a new installation. So c both pulls from b and pushes to b, until <c>mesh --rewire</c> is run.
/// </para>
/// </summary>
internal sealed class BridgePlan
{
    private readonly Dictionary<string, NodeSpec> nodesWithBroker;
    private readonly Dictionary<string, HashSet<string>> installedBridges = [];

    /// <param name="installedConfig">The <c>mosquitto.conf</c> that an earlier run wrote for a node, if any.</param>
    public BridgePlan(Fleet fleet, Func<string, string?> installedConfig)
    {
        nodesWithBroker = fleet.Nodes.Where(fleet.HasOwnBroker).ToDictionary(node => node.Id);
        foreach (var id in nodesWithBroker.Keys)
        {
            if (installedConfig(id) is { } config)
            {
                var lines = config.Split('\n').Select(line => line.Trim().Split(' '));
                installedBridges[id] = [.. lines.Where(words => words is ["connection", _]).Select(words => words[1])];
            }
        }
    }

    public static string PullName(string peer) => $"from-{peer}";

    public static string PushName(string peer) => $"to-{peer}";

    /// <summary>Null for a node on the site's broker.</summary>
    public BrokerSpec? BrokerOf(string node) => nodesWithBroker.GetValueOrDefault(node)?.Broker;

    /// <summary>Whether a node's broker pulls the messages from a neighbour. If not, the neighbour's broker pushes them.</summary>
    public bool Pulls(string node, string peer) => nodesWithBroker.ContainsKey(node) && !JoinedLater(peer, node);

    private bool JoinedLater(string peer, string node)
    {
        if (!nodesWithBroker.ContainsKey(peer) || !installedBridges.TryGetValue(node, out var nodeBridges))
        {
            return false;
        }

        if (nodeBridges.Contains(PullName(peer)))
        {
            return false;
        }

        // The peer is either new in this run, or was new in an earlier one and has pushed since.
        return !installedBridges.TryGetValue(peer, out var peerBridges) || peerBridges.Contains(PushName(node));
    }
}
