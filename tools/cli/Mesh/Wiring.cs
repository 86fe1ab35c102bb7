using Apportion.Brokers;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>
/// Which broker dials which. Each end of a link pulls what is meant for it, because Mosquitto stalls what a dialling broker sends.
/// But a Pi in the field, or the site, is not changed for a newcomer: the newcomer pushes to it as well.
/// </summary>
internal sealed class Wiring
{
    private readonly Dictionary<string, NodeSpec> withBroker;
    private readonly Dictionary<string, HashSet<string>> installed = [];

    /// <param name="installedConfig">The <c>mosquitto.conf</c> that an earlier run wrote for a node, if any.</param>
    public Wiring(Fleet fleet, Func<string, string?> installedConfig)
    {
        withBroker = fleet.Nodes.Where(fleet.HasOwnBroker).ToDictionary(node => node.Id);
        foreach (var id in withBroker.Keys)
        {
            if (installedConfig(id) is { } config)
            {
                var lines = config.Split('\n').Select(line => line.Trim().Split(' '));
                installed[id] = [.. lines.Where(words => words is ["connection", _]).Select(words => words[1])];
            }
        }
    }

    public static string PullName(string peer) => $"from-{peer}";

    public static string PushName(string peer) => $"to-{peer}";

    /// <summary>Null for a node on the site's broker.</summary>
    public BrokerSpec? BrokerOf(string node) => withBroker.GetValueOrDefault(node)?.Broker;

    /// <summary>Whether the broker of a node fetches what a neighbour says to it. If not, the neighbour's broker pushes it.</summary>
    public bool Pulls(string node, string peer) => withBroker.ContainsKey(node) && !JoinedLater(peer, node);

    private bool JoinedLater(string peer, string node) =>
        withBroker.ContainsKey(peer)
        && installed.TryGetValue(node, out var bridges)
        && !bridges.Contains(PullName(peer))
        && (!installed.TryGetValue(peer, out var peers) || peers.Contains(PushName(node)));
}
