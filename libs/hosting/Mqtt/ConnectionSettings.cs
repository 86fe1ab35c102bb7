using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Hosting;

/// <summary>
/// What a <see cref="BrokerConnection"/> does. The callbacks run on its threads and must only enqueue.
/// For each connection they come in order: <see cref="Connected"/>, the messages, <see cref="Lost"/>.
/// </summary>
/// <param name="ClientId">Unique on the broker, which drops the older of two clients with one id.</param>
public sealed record ConnectionSettings(BrokerSpec Broker, string ClientId)
{
    /// <summary>Topic filters, subscribed to again on every connection.</summary>
    public IReadOnlyList<string> Subscriptions { get; init; } = [];

    /// <summary>Leaves out the retained messages that the broker holds at subscribing. Those published later still come.</summary>
    public bool OnlyLive { get; init; }

    /// <summary>Makes the last will from the connection's number. Numbers start at 1, only grow, and may skip.</summary>
    public Func<int, Publication>? Will { get; init; }

    /// <summary>Called with the connection's number once its subscriptions stand.</summary>
    public Action<int>? Connected { get; init; }

    public Action? Lost { get; init; }

    public Action<Incoming>? Received { get; init; }

    /// <summary>
    /// In place of <see cref="Received"/>: asks for a persistent session, in which the broker keeps each QoS 1 message,
    /// and sends it again on the next connection, until its receipt is acknowledged.
    /// </summary>
    public Action<Incoming, Receipt>? ReceivedDurably { get; init; }

    /// <summary>Called with the topic of a payload that was dropped for its size.</summary>
    public Action<string>? Oversized { get; init; }
}
