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
    private const int MaxSilentChecks = 16;
    private const uint ExpirySeconds = 5;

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
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan PingInterval = TimeSpan.FromSeconds(1.25);
    private static readonly TimeSpan SilenceCheckInterval = TimeSpan.FromSeconds(0.14);

    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly TaskCompletionSource<string> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource announced = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConnectionSettings settings;
    private readonly ConnectionMetrics metrics;
    private readonly TimeProvider time;
    private readonly Channel<Publication> live;
    private Task liveSent = Task.CompletedTask;
    private int heard;

    public MqttSession(ConnectionSettings settings, ConnectionMetrics metrics, TimeProvider time)
    {
        (this.settings, this.metrics, this.time) = (settings, metrics, time);

        // With synchronous continuations an idle connection writes to its socket on the publisher's own thread, with no hand-over.
        live = Channel.CreateBounded<Publication>(
            new(MaxLiveWaiting) { SingleReader = true, AllowSynchronousContinuations = true, FullMode = BoundedChannelFullMode.DropOldest },
            _ => metrics.CountUnsent());
        client.ApplicationMessageReceivedAsync += ReceiveAsync;
        client.DisconnectedAsync += disconnection =>
        {
            ended.TrySetResult(ConnectionFailure.Describe(disconnection.Reason));
            return Task.CompletedTask;
        };
    }

    /// <summary>Completes with the reason once the connection is of no more use.</summary>
    public Task<string> Ended => ended.Task;

    /// <summary>How many QoS 1 publications the broker takes before it has acknowledged one.</summary>
    public int Window { get; private set; }

    public async Task ConnectAsync(BrokerLogin login, int number, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(ConnectTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        var answer = await client.ConnectAsync(Options(login, number), either.Token);
        if (answer.ResultCode != MqttClientConnectResultCode.Success)
        {
            throw new OperationFailedException(ConnectionFailure.Describe(answer.ResultCode));
        }

        Window = answer.ReceiveMaximum is > 0 and < MaxInFlight ? answer.ReceiveMaximum.Value : MaxInFlight;
        if (settings.Subscriptions.Count > 0)
        {
            await SubscribeAsync(either.Token);
        }

        liveSent = GuardAsync(SendLiveAsync());
    }

    /// <summary>Lets messages through, which wait until the owner has heard of the connection.</summary>
    public void Open() => announced.TrySetResult();

    public bool TryPublish(Publication publication) => live.Writer.TryWrite(publication);

    public Task<MqttClientPublishResult> SendAsync(Publication publication, CancellationToken cancel) => client.PublishAsync(
        new()
        {
            Topic = publication.Topic,
            PayloadSegment = publication.Payload,
            Retain = publication.Delivery == Delivery.Retained,
            MessageExpiryInterval = publication.Delivery == Delivery.Expiring ? ExpirySeconds : 0,
            QualityOfServiceLevel = QualityOf(publication),
        },
        cancel);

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
                await pong.WaitAsync(SilenceCheckInterval, time, CancellationToken.None).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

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

    private MqttClientOptions Options(BrokerLogin login, int number)
    {
        var options = login.NewOptions()
            .WithProtocolVersion(MqttProtocolVersion.V500)
            .WithClientId(settings.ClientId)
            .WithKeepAlivePeriod(KeepAlive)
            .WithMaximumPacketSize(MaxPacketBytes);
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

    private async Task SubscribeAsync(CancellationToken cancel)
    {
        var request = new MqttClientSubscribeOptionsBuilder();
        var retained = settings.OnlyLive ? MqttRetainHandling.DoNotSendOnSubscribe : MqttRetainHandling.SendAtSubscribe;
        foreach (var filter in settings.Subscriptions)
        {
            request.WithTopicFilter(filter, MqttQualityOfServiceLevel.AtLeastOnce, retainAsPublished: true, retainHandling: retained);
        }

        var answer = await client.SubscribeAsync(request.Build(), cancel);
        if (answer.Items.FirstOrDefault(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2) is { } refused)
        {
            throw new OperationFailedException($"it refused the subscription to {refused.TopicFilter.Topic} ({refused.ResultCode})");
        }
    }

    private async Task SendLiveAsync()
    {
        // A token that can be cancelled would turn the synchronous continuations off.
        while (await live.Reader.WaitToReadAsync(CancellationToken.None))
        {
            while (live.Reader.TryRead(out var publication))
            {
                await SendAsync(publication, CancellationToken.None);
                metrics.CountSent();
            }
        }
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
