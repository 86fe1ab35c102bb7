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
    /// <summary>Is added to the client id, so that two processes do not disconnect each other. Metrics leave it out.</summary>
    public string? ClientIdSuffix { get; init; }

    /// <summary>
    /// The id that a persistent session had in an earlier version. It is used in place of <see cref="ClientId"/> for as long as the
    /// broker has that session and accepts the id, since what is queued there can be had in no other way.
    /// </summary>
    public string? FormerClientId { get; init; }

    /// <summary>How long the broker may take to accept a connection, and again to accept its subscriptions.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>False for a service's second connection to one broker, which then logs only what the broker refuses.</summary>
    public bool LogsOutages { get; init; } = true;

    /// <summary>Filters for what the service can do without. A refusal to publish or subscribe there is logged, and no more.</summary>
    public IReadOnlyList<string> OptionalTopics { get; init; } = [];

    /// <summary>Topic filters, subscribed to again on every connection.</summary>
    public IReadOnlyList<string> Subscriptions { get; init; } = [];

    /// <summary>Further filters, at QoS 0, so that a persistent session queues nothing for them.</summary>
    public IReadOnlyList<string> LiveSubscriptions { get; init; } = [];

    /// <summary>Those of <see cref="Subscriptions"/> that the service can do without, though it must be able to publish there.</summary>
    public IReadOnlyList<string> OptionalSubscriptions { get; init; } = [];

    /// <summary>
    /// Speaks MQTT 3.1.1 in place of 5, for the broker of a device. Then only a message from the broker's store is marked as retained,
    /// a refused publication is not noticed, and nothing expires.
    /// </summary>
    public bool UsesMqtt311 { get; init; }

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

    /// <summary>Called with a sentence for each message that the broker is known to have refused.</summary>
    public Action<string>? Refused { get; init; }

    /// <summary>Called with the topic of a payload that was dropped for its size.</summary>
    public Action<string>? Oversized { get; init; }
}
