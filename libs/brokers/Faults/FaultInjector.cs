using System.Buffers;
using System.Collections.Concurrent;
using Apportion.Contracts;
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

    private readonly MqttServer _server;
    private readonly Topics _topics;
    private readonly FaultPlan _plan;
    private readonly ILogger _log;
    private readonly DelayLine _line;
    private readonly Dictionary<string, object> _releasedMark = [];
    private readonly ConcurrentDictionary<string, string> _nodeOfClient = new();
    private long _heldBytes;

    public FaultInjector(MqttServer server, Topics topics, FaultPlan plan, TimeProvider time, ILogger log)
    {
        (_server, _topics, _plan, _log, _line) = (server, topics, plan, log, new DelayLine(time));
        server.InterceptingPublishAsync += Handler<InterceptingPublishEventArgs>(OnPublish);
        server.InterceptingSubscriptionAsync += Handler<InterceptingSubscriptionEventArgs>(OnSubscribe);
        server.InterceptingClientEnqueueAsync += Handler<InterceptingClientApplicationMessageEnqueueEventArgs>(OnEnqueue);
        server.SessionDeletedAsync += Handler<SessionDeletedEventArgs>(session => _nodeOfClient.TryRemove(session.Id, out _));
    }

    public void Dispose() => _line.Dispose();

    // Awaiting in an interceptor would hold up the publisher's other messages, so none of them can.
    private static Func<T, Task> Handler<T>(Action<T> handle) => arguments =>
    {
        handle(arguments);
        return Task.CompletedTask;
    };

    private void OnPublish(InterceptingPublishEventArgs publish)
    {
        var message = publish.ApplicationMessage;
        if (message.Topic == _topics.FaultsSet)
        {
            FaultOrders.Obey(_plan, message.Payload.ToArray(), _log);
        }
        else if (_plan.Current.Count > 0
            && !ReferenceEquals(publish.SessionItems, _releasedMark)
            && _topics.Parse(message.Topic ?? "") is { Kind: TopicKind.Link } link
            && _plan.On(from: link.Detail, to: link.Node) is { } fault)
        {
            publish.ProcessPublish = false;
            for (var copies = _plan.DrawCopies(fault); copies > 0; copies--)
            {
                Hold(message, publish.ClientId, _plan.DrawDelay(fault));
            }
        }
    }

    private void Hold(MqttApplicationMessage message, string sender, TimeSpan delay)
    {
        var bytes = message.Payload.Length + OverheadBytes;
        if (Interlocked.Add(ref _heldBytes, bytes) > MaxHeldBytes)
        {
            Interlocked.Add(ref _heldBytes, -bytes);
            return;
        }

        // The payload lies in the connection's buffer, which the next packet may reuse.
        message.Payload = new ReadOnlySequence<byte>(message.Payload.ToArray());
        var held = new InjectedMqttApplicationMessage(message) { SenderClientId = sender, CustomSessionItems = _releasedMark };
        _line.Add(_line.Now + delay, () =>
        {
            Interlocked.Add(ref _heldBytes, -bytes);
            _ = ReleaseAsync(held);
        });
    }

    private async Task ReleaseAsync(InjectedMqttApplicationMessage held)
    {
        try
        {
            await _server.InjectApplicationMessage(held);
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
            && subscription.TopicFilter.Topic == _topics.Link(node, Topics.Any))
        {
            _nodeOfClient[subscription.ClientId] = node;
        }
    }

    private void OnEnqueue(InterceptingClientApplicationMessageEnqueueEventArgs delivery)
    {
        if (_plan.Current.Count > 0
            && _nodeOfClient.TryGetValue(delivery.ReceiverClientId, out var receiver)
            && _topics.Parse(delivery.ApplicationMessage.Topic) is { Kind: TopicKind.Goodbye } goodbye
            && _plan.On(from: goodbye.Node, to: receiver) is { Cut: true })
        {
            delivery.AcceptEnqueue = false;
        }
    }
}
