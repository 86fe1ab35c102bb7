using System.Buffers;
using System.Collections.Concurrent;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Server;

namespace Apportion.Brokers.Faults;

/// <summary>Applies a <see cref="FaultPlan"/> to the link messages that pass through an MQTTnet server.</summary>
internal sealed class FaultInjector : IDisposable
{
    /// <summary>Delayed messages beyond this many bytes are lost, as they would be in a full router.</summary>
    private const int MaxHeldBytes = 64 * 1024 * 1024;
    private const int OverheadBytes = 256;

    private readonly MqttServer server;
    private readonly Topics topics;
    private readonly IEnumerable<(string From, string To)> links;
    private readonly FaultPlan plan;
    private readonly ILogger log;
    private readonly DelayLine line;
    private readonly Dictionary<string, object> releasedMark = [];
    private readonly ConcurrentDictionary<string, string> nodeOfClient = new();
    private long heldBytes;

    public FaultInjector(MqttServer server, Fleet fleet, FaultPlan plan, TimeProvider time, ILogger log)
    {
        (this.server, topics, this.plan, this.log, line) = (server, new Topics(fleet.Name), plan, log, new DelayLine(time));
        links = fleet.Nodes.SelectMany(node => node.Neighbours.Select(peer => (peer, node.Id)));
        server.InterceptingPublishAsync += Handler<InterceptingPublishEventArgs>(OnPublish);
        server.InterceptingSubscriptionAsync += Handler<InterceptingSubscriptionEventArgs>(OnSubscribe);
        server.InterceptingClientEnqueueAsync += Handler<InterceptingClientApplicationMessageEnqueueEventArgs>(OnEnqueue);
        server.SessionDeletedAsync += Handler<SessionDeletedEventArgs>(session => nodeOfClient.TryRemove(session.Id, out _));
    }

    public void Dispose() => line.Dispose();

    // Awaiting in an interceptor would hold up the publisher's other messages, so none of them can.
    private static Func<T, Task> Handler<T>(Action<T> handle) => arguments =>
    {
        handle(arguments);
        return Task.CompletedTask;
    };

    private void OnPublish(InterceptingPublishEventArgs publish)
    {
        var message = publish.ApplicationMessage;
        if (message.Topic == topics.FaultsSet)
        {
            FaultRequests.Apply(plan, links, message.Payload.ToArray(), log);
        }
        else if (plan.Current.Count > 0
            && !ReferenceEquals(publish.SessionItems, releasedMark)
            && topics.Parse(message.Topic ?? "") is { Kind: TopicKind.Link } link
            && plan.On(from: link.Detail, to: link.Node) is { } fault)
        {
            publish.ProcessPublish = false;
            for (var copies = plan.DrawCopies(fault); copies > 0; copies--)
            {
                Hold(message, publish.ClientId, plan.DrawDelay(fault));
            }
        }
    }

    private void Hold(MqttApplicationMessage message, string sender, TimeSpan delay)
    {
        var bytes = message.Payload.Length + OverheadBytes;
        if (Interlocked.Add(ref heldBytes, bytes) > MaxHeldBytes)
        {
            Interlocked.Add(ref heldBytes, -bytes);
            return;
        }

        // The payload lies in the connection's buffer, which the next packet may reuse.
        message.Payload = new ReadOnlySequence<byte>(message.Payload.ToArray());
        var held = new InjectedMqttApplicationMessage(message) { SenderClientId = sender, CustomSessionItems = releasedMark };
        line.Add(line.Now + delay, () =>
        {
            Interlocked.Add(ref heldBytes, -bytes);
            _ = ReleaseAsync(held);
        });
    }

    private async Task ReleaseAsync(InjectedMqttApplicationMessage held)
    {
        try
        {
            await server.InjectApplicationMessage(held);
        }
        catch (InvalidOperationException)
        {
            // The server has stopped, and what was in flight is lost with it.
        }
    }

    // A goodbye names no receiver. The client that listens on link/<id>/+ is node <id>.
    private void OnSubscribe(InterceptingSubscriptionEventArgs subscription)
    {
        if (subscription.TopicFilter.Topic.Split('/') is [.., var node, _]
            && Names.IsValid(node)
            && subscription.TopicFilter.Topic == topics.Link(node, Topics.Any))
        {
            nodeOfClient[subscription.ClientId] = node;
        }
    }

    private void OnEnqueue(InterceptingClientApplicationMessageEnqueueEventArgs delivery)
    {
        if (plan.Current.Count > 0
            && nodeOfClient.TryGetValue(delivery.ReceiverClientId, out var receiver)
            && topics.Parse(delivery.ApplicationMessage.Topic) is { Kind: TopicKind.Goodbye } goodbye
            && plan.On(from: goodbye.Node, to: receiver) is { Cut: true })
        {
            delivery.AcceptEnqueue = false;
        }
    }
}
