using System.Buffers;
using System.Threading.Channels;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace Apportion.Hosting;

/// <summary>One MQTT connection, from its CONNECT to its end. A new one shares nothing with it, so nothing stale carries over.</summary>
internal sealed class MqttSession : IDisposable
{
    private const int MaxLiveWaiting = 4096;
    private const int MaxInFlight = 20;
    private const int MaxProbesInFlight = 4;
    private const int MaxSilentChecks = 16;

    /// <summary>How many messages the broker may send in a persistent session before it waits for an acknowledgement.</summary>
    private const ushort MaxUnacknowledged = 4096;

    /// <summary>Larger packets are discarded by the broker, so that they never take memory here.</summary>
    private const uint MaxPacketBytes = 16 * 1024 * 1024;

    /// <summary>
    /// MQTTnet would fix the socket's buffers at 8 KiB. That is less than one segment on loopback, so once a burst has filled the
    /// window, the broker sends only every 200 ms and never catches up.
    /// </summary>
    private const int SocketBufferBytes = 256 * 1024;

    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(1.25);
    private static readonly TimeSpan SilenceCheckInterval = TimeSpan.FromSeconds(0.14);

    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource<string> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource announced = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConnectionSettings settings;
    private readonly ConnectionMetrics metrics;
    private readonly Refusals refusals;
    private readonly TimeProvider time;
    private readonly Channel<Publication> live;
    private Publisher? publisher;
    private Task liveSent = Task.CompletedTask;
    private int heard;

    public MqttSession(ConnectionSettings settings, ConnectionMetrics metrics, Refusals refusals, TimeProvider time)
    {
        (this.settings, this.metrics, this.refusals, this.time) = (settings, metrics, refusals, time);

        // With synchronous continuations an idle connection writes to its socket on the publisher's own thread, with no hand-over.
        live = Channel.CreateBounded<Publication>(
            new(MaxLiveWaiting) { SingleReader = true, AllowSynchronousContinuations = true, FullMode = BoundedChannelFullMode.DropOldest },
            _ => metrics.CountUnsent());
        client.ApplicationMessageReceivedAsync += ReceiveAsync;
        client.DisconnectedAsync += disconnection =>
        {
            if (disconnection.ClientWasConnected && ConnectionFailure.RefusalIn(disconnection.Reason) is { } refusal)
            {
                refusals.Connection($"disconnected this client ({refusal})");
            }

            ended.TrySetResult(ConnectionFailure.Describe(disconnection.Reason));
            return Task.CompletedTask;
        };
    }

    /// <summary>Completes with the reason once the connection is of no more use.</summary>
    public Task<string> Ended => ended.Task;

    /// <summary>Null until it is connected.</summary>
    public BrokerFeatures? Features { get; private set; }

    /// <summary>How many queued publications may wait for their acknowledgement.</summary>
    public int Window { get; private set; }

    /// <returns>Whether the broker had kept a session for the id.</returns>
    public async Task<bool> ConnectAsync(BrokerLogin login, string clientId, int number, CancellationToken cancel)
    {
        var answer = await WithinTimeoutAsync(token => client.ConnectAsync(Options(login, clientId, number), token), cancel);
        if (answer.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new OperationFailedException(ConnectionFailure.Describe(answer.ResultCode));
        }

        Features = BrokerFeatures.Of(answer);
        var probes = settings.UsesMqtt311 ? 0 : Math.Min(MaxProbesInFlight, Features.ReceiveMaximum / 2);
        Window = Math.Min(MaxInFlight, Features.ReceiveMaximum - probes);
        publisher = new(client, Features, refusals, metrics);
        liveSent = GuardAsync(SendLiveAsync(new ProbeSchedule(probes, time)));
        return answer.IsSessionPresent;
    }

    public async Task SubscribeAsync(CancellationToken cancel)
    {
        if (settings.Subscriptions.Count + settings.LiveSubscriptions.Count == 0)
        {
            return;
        }

        var request = new MqttClientSubscribeOptionsBuilder();
        var keepsFlag = !settings.UsesMqtt311;
        var retained = settings.OnlyLive ? MqttRetainHandling.DoNotSendOnSubscribe : MqttRetainHandling.SendAtSubscribe;
        foreach (var filter in settings.Subscriptions)
        {
            request.WithTopicFilter(filter, MqttQualityOfServiceLevel.AtLeastOnce, retainAsPublished: keepsFlag, retainHandling: retained);
        }

        foreach (var filter in settings.LiveSubscriptions)
        {
            request.WithTopicFilter(filter, MqttQualityOfServiceLevel.AtMostOnce, retainAsPublished: keepsFlag, retainHandling: retained);
        }

        var answer = await WithinTimeoutAsync(token => client.SubscribeAsync(request.Build(), token), cancel);
        foreach (var item in answer.Items)
        {
            CheckSubscription(item.TopicFilter.Topic, item.ResultCode);
        }
    }

    /// <summary>Lets messages through, which wait until the owner has heard of the connection.</summary>
    public void Open() => announced.TrySetResult();

    public bool TryPublish(Publication publication) => live.Writer.TryWrite(publication);

    /// <summary>Completes when the broker has accepted or refused it.</summary>
    public Task SendQueuedAsync(Publication publication, CancellationToken cancel) =>
        publisher!.SendAsync(publication, acknowledged: true, cancel);

    /// <summary>Ends the session when the work fails for want of a connection.</summary>
    public async Task GuardAsync(Task work)
    {
        try
        {
            await work;
        }
        catch (Exception failure) when (ConnectionFailure.Is(failure) || !client.IsConnected || Ended.IsCompleted)
        {
            // Once it has let go of its socket, MQTTnet may throw anything.
            ended.TrySetResult(client.IsConnected ? ConnectionFailure.Describe(failure) : "it closed the connection");
        }
    }

    /// <summary>Fails when the broker falls silent. MQTTnet pings only while it sends nothing, and so misses a frozen broker.</summary>
    public async Task WatchAsync(CancellationToken cancel)
    {
        while (true)
        {
            await Task.Delay(PingInterval, time, cancel);
            var pong = client.PingAsync(cancel);

            // The answer may wait behind a long backlog, and each message of that backlog is a sign of life too.
            for (var silentChecks = 0; !pong.IsCompleted;)
            {
                if (silentChecks == MaxSilentChecks)
                {
                    throw new TimeoutException();
                }

                var heardBefore = Volatile.Read(ref heard);
                await pong.WaitAsync(SilenceCheckInterval, time, CancellationToken.None)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

                // Each check queues behind this process's other work, so that its own overload is not taken for the broker's silence.
                await Task.Yield();
                silentChecks = Volatile.Read(ref heard) == heardBefore ? silentChecks + 1 : 0;
            }

            await pong;
        }
    }

    /// <summary>Sends what waits and says DISCONNECT, so that the broker discards the will.</summary>
    public async Task CloseAsync(CancellationToken cancel)
    {
        live.Writer.TryComplete();
        await liveSent.WaitAsync(cancel);

        // The answer proves that the broker has read all before it: closing a socket may discard what is unread.
        await client.PingAsync(cancel);
        await client.DisconnectAsync(new MqttClientDisconnectOptions(), cancel);
    }

    public void Dispose()
    {
        ended.TrySetResult("it was closed");
        announced.TrySetResult();
        live.Writer.TryComplete();
        client.Dispose();
    }

    private static MqttQualityOfServiceLevel QualityOf(Publication publication) =>
        publication.Delivery == Delivery.Queued ? MqttQualityOfServiceLevel.AtLeastOnce : MqttQualityOfServiceLevel.AtMostOnce;

    private MqttClientOptions Options(BrokerLogin login, string clientId, int number)
    {
        var options = login.NewOptions()
            .WithProtocolVersion(settings.UsesMqtt311 ? MqttProtocolVersion.V311 : MqttProtocolVersion.V500)
            .WithClientId(clientId)
            .WithKeepAlivePeriod(KeepAlive)
            .WithMaximumPacketSize(settings.UsesMqtt311 ? 0 : MaxPacketBytes);
        if (settings.ReceivedDurably is not null)
        {
            options.WithCleanStart(false).WithSessionExpiryInterval(uint.MaxValue).WithReceiveMaximum(MaxUnacknowledged);
        }

        if (settings.Will?.Invoke(number) is { } will)
        {
            options.WithWillTopic(will.Topic)
                .WithWillPayload(will.Payload)
                .WithWillRetain(will.Delivery == Delivery.Retained)
                .WithWillQualityOfServiceLevel(QualityOf(will));
        }

        var built = options.Build();
        var tcp = (MqttClientTcpOptions)built.ChannelOptions;
        (tcp.NoDelay, tcp.BufferSize) = (true, SocketBufferBytes);
        return built;
    }

    private async Task<T> WithinTimeoutAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(settings.ConnectTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            return await request(either.Token);
        }
        catch (Exception failure) when (timeout.IsCancellationRequested && ConnectionFailure.Is(failure))
        {
            // MQTTnet closes the connection when it is cancelled, and may then report that as if the broker had closed it.
            throw new TimeoutException();
        }
    }

    private bool IsDurable(string filter) => settings.ReceivedDurably is not null && settings.Subscriptions.Contains(filter);

    private void CheckSubscription(string filter, MqttClientSubscribeResultCode result)
    {
        if (result > MqttClientSubscribeResultCode.GrantedQoS2)
        {
            var what = $"refused the subscription to {filter} ({result})";
            if (!refusals.IsOptional(filter) && !settings.OptionalSubscriptions.Contains(filter))
            {
                throw new OperationFailedException($"it {what}");
            }

            refusals.OptionalSubscription(what);
        }
        else if (result == MqttClientSubscribeResultCode.GrantedQoS0 && IsDurable(filter))
        {
            refusals.Connection(ConnectionFailure.OnlyQos0);
        }
    }

    private async Task SendLiveAsync(ProbeSchedule probes)
    {
        // A token that can be cancelled would turn the synchronous continuations off.
        while (await live.Reader.WaitToReadAsync(CancellationToken.None))
        {
            while (live.Reader.TryRead(out var publication))
            {
                if (probes.TryStart(publication.Topic))
                {
                    _ = GuardAsync(ProbeAsync(publication));
                }
                else
                {
                    await publisher!.SendAsync(publication, acknowledged: false, CancellationToken.None);
                }
            }
        }

        async Task ProbeAsync(Publication publication) =>
            probes.Finish(publication.Topic, await publisher!.SendAsync(publication, acknowledged: true, CancellationToken.None));
    }

    private async Task ReceiveAsync(MqttApplicationMessageReceivedEventArgs delivery)
    {
        await announced.Task;
        if (Ended.IsCompleted)
        {
            delivery.AutoAcknowledge = false;
            return;
        }

        Interlocked.Increment(ref heard);
        var message = delivery.ApplicationMessage;
        if (message.Payload.Length > Limits.PayloadBytes)
        {
            metrics.CountOversized();
            settings.Oversized?.Invoke(message.Topic);
            return;
        }

        metrics.CountReceived();
        var incoming = new Incoming(message.Topic, message.Payload.ToArray(), message.Retain);
        delivery.AutoAcknowledge = settings.ReceivedDurably is null;
        settings.ReceivedDurably?.Invoke(incoming, new(this, delivery));
        settings.Received?.Invoke(incoming);
    }
}
