using Apportion.Consensus;
using Apportion.Control.Nodes;
using Apportion.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Node;

/// <summary>Holds a node back for as long as another process is heard under its id. Until then it only listens.</summary>
/// <param name="connection">The broker and the client id to listen with.</param>
internal sealed class StartGate(
    ConnectionSettings connection, string statusTopic, DuplicateGuard guard, ControlLoop loop, TimeProvider time)
{
    /// <summary>A node must write its fallback even if its broker does not answer.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(2.5);

    /// <summary>A broker sends a retained status just after it has granted the subscription.</summary>
    private static readonly TimeSpan RetainedDelay = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(0.2);

    /// <summary>Runs the loop until the node may start or the service is stopped.</summary>
    /// <param name="heardAnother">Called on the loop while another process is heard.</param>
    public async Task WaitAsync(Action heardAnother, CancellationToken stopping)
    {
        var startedAt = loop.Uptime;
        var listenUntil = startedAt + ConnectTimeout;
        var settings = connection with
        {
            ClientId = connection.ClientId + ".start",
            Subscriptions = [statusTopic],
            OptionalSubscriptions = [statusTopic],
            Connected = _ => loop.Post(ListenForRetainedStatus),
            Received = message => loop.TryPost(() => guard.Receive(message.Payload, loop.Uptime)),
        };
        await using var listener = new BrokerConnection(settings, NullLogger.Instance, time);
        using var open = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        await loop.RunAsync(AdvanceAsync, open.Token);
        await listener.StopAsync(GoodbyeTimeout);

        // A machine that was slow to connect, as one that is still booting is, will be slow to take in the first message too.
        void ListenForRetainedStatus() => listenUntil = loop.Uptime + Times.Latest(RetainedDelay, (loop.Uptime - startedAt) / 2);

        async ValueTask<TimeSpan> AdvanceAsync()
        {
            var now = loop.Uptime;
            if (guard.HearsAnother(now))
            {
                heardAnother();
            }

            var hasListened = now >= listenUntil || (listener.HasTried && !listener.IsConnected);
            if (hasListened && guard.MayStart(now))
            {
                await open.CancelAsync();
            }

            return now + RetainedDelay;
        }
    }
}
