using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Historian.Recording;

/// <summary>The historian's two connections to the site broker: a persistent session for samples, and a clean one for statuses.</summary>
internal sealed class FleetSubscriber : IAsyncDisposable
{
    private readonly Topics topics;
    private readonly TimeProvider time;
    private readonly MissingSamplesWatch missing;
    private readonly BrokerConnection samples;
    private readonly BrokerConnection statuses;

    public FleetSubscriber(Fleet fleet, string clientId, string? formerId, ClockObserver clocks, ILogger log, TimeProvider time)
    {
        (topics, this.time) = (new(fleet.Name), time);
        missing = new(time);
        samples = new(
            new(fleet.Broker, clientId)
            {
                FormerClientId = formerId,
                Subscriptions = [topics.NodeSamples(Topics.Any), topics.FleetSamples],
                ReceivedDurably = (message, receipt) => Inbox.Add(new(message, receipt, NowMs)),
                Oversized = _ => HistorianMetrics.Malformed.Add(1),
            },
            log,
            time);

        // A status that waited behind a backlog would say nothing of clocks. The other connection already logs each outage.
        statuses = new(
            new(fleet.Broker, $"{clientId}.clocks")
            {
                LogsOutages = false,
                Subscriptions = [topics.NodeStatus(Topics.Any), topics.FleetStatus],
                Received = message => ObserveStatus(clocks, message),
            },
            log,
            time);
    }

    public Inbox Inbox { get; } = new();

    public string? Problem => samples.Problem ?? statuses.Problem;

    /// <summary>Means nothing while the database is out, since messages are then not read.</summary>
    public string? MissingSamples => missing.Problem;

    private long NowMs => time.GetUtcNow().ToUnixTimeMilliseconds();

    /// <summary>Null for a message that is not samples.</summary>
    public ReceivedSamples? Read(InboxMessage arrival)
    {
        var topic = topics.Parse(arrival.Message.Topic);
        if (topic.Kind != TopicKind.Samples || !Json.TryDecode(arrival.Message.Payload, out Samples? message))
        {
            return null;
        }

        missing.SamplesCame(topic.Node);
        return new(topic.Node, message, arrival.TimeMs);
    }

    public async ValueTask DisposeAsync()
    {
        var timeout = TimeSpan.FromSeconds(0.5);
        await Task.WhenAll(samples.StopAsync(timeout), statuses.StopAsync(timeout));
    }

    private void ObserveStatus(ClockObserver clocks, Incoming message)
    {
        var (topic, nowMs) = (topics.Parse(message.Topic), NowMs);
        if (topic.Kind == TopicKind.NodeStatus
            && clocks.IsDue(topic.Node, nowMs)
            && Json.TryDecode(message.Payload, out NodeStatus? node)
            && node.State != NodeState.Offline)
        {
            missing.StatusCame(topic.Node);
            clocks.Observe(topic.Node, node.Boot, node.UptimeS, node.Time, nowMs);
        }
        else if (topic.Kind == TopicKind.FleetStatus
            && Json.TryDecode(message.Payload, out FleetStatus? fleet)
            && fleet is { Online: true, Boot: { } boot })
        {
            missing.StatusCame(Names.Fleet);
            clocks.Observe(Names.Fleet, boot, fleet.UptimeS, fleet.Time, nowMs);
        }
    }
}
