using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Live;

/// <summary>
/// Gathers one status from the aggregator and from each node. The first on a topic may be a retained one that has outlived its sender
/// by any time, and its retain flag does not tell. So only one that follows another, or one that says offline, counts as an answer.
/// </summary>
internal sealed class StatusCollector(Fleet fleet, Topics topics)
{
    private const int MaxNodes = 2 * Limits.Nodes;

    private readonly OrderedDictionary<string, NodeStatus?> nodes =
        new(fleet.Nodes.Select(node => KeyValuePair.Create(node.Id, (NodeStatus?)null)));

    private readonly HashSet<string> senders = [];
    private int nodesAnswered;
    private FleetStatus? aggregator;

    /// <returns>Whether all have answered.</returns>
    public bool Receive(Incoming message)
    {
        var topic = topics.Parse(message.Topic);
        if (topic.Kind == TopicKind.FleetStatus && Json.TryDecode<FleetStatus>(message.Payload, out var status))
        {
            aggregator = FollowsAnother(Names.Fleet) || !status.Online ? status : null;
        }
        else if (topic.Kind == TopicKind.NodeStatus && Json.TryDecode<NodeStatus>(message.Payload, out var node))
        {
            ReceiveNode(topic.Node, node);
        }

        return aggregator is not null && nodesAnswered == nodes.Count;
    }

    public FleetReport Report(DateTimeOffset now)
    {
        var silent = NodeStatus.Offline("It sends no status.", now);
        var online = nodes.Values.Count(node => node is { State: not NodeState.Offline });
        return new(
            aggregator ?? new() { Online = false, NodesOnline = online, Entry = [], Time = now },
            fleet.Name,
            nodes.ToDictionary(node => node.Key, node => node.Value ?? silent));
    }

    private void ReceiveNode(string id, NodeStatus status)
    {
        if (nodes.Count < MaxNodes)
        {
            nodes.TryAdd(id, null);
        }

        if (nodes.TryGetValue(id, out var previous) && (FollowsAnother(id) || status.State == NodeState.Offline))
        {
            nodesAnswered += previous is null ? 1 : 0;
            nodes[id] = status;
        }
    }

    private bool FollowsAnother(string sender) => !senders.Add(sender);
}
