using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes;

/// <summary>The messages that say a node has gone, sent by itself or as MQTT wills. They have no state, so any thread may ask.</summary>
public sealed class LastWill(Topics topics, string node, ulong boot)
{
    public Publication ToNeighbours(int connection) =>
        new(topics.Goodbye(node), Json.Encode(new Goodbye(BootId.Format(boot), connection)), Delivery.Live);

    /// <summary>The last will of the connection that carries the status.</summary>
    public Publication ToSite(int connection, DateTimeOffset time) => ToSite(connection, time, "Its connection to the broker was lost.", 0);

    internal Publication ToSite(int connection, DateTimeOffset time, string reason, long sequence)
    {
        var status = NodeStatus.Offline(reason, time) with { Boot = BootId.Format(boot), Connection = connection, Sequence = sequence };
        return new(topics.NodeStatus(node), Json.Encode(status), Delivery.Retained);
    }
}
