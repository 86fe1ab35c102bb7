using System.Threading.Channels;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;
using Polly;

namespace Apportion.Hosting;

/// <summary>A connection to an MQTT broker that comes back by itself. It starts connecting when it is made.</summary>
public sealed partial class BrokerConnection : IAsyncDisposable
{
    /// <summary>How many <see cref="Delivery.Queued"/> publications wait through an outage. Beyond it the oldest are dropped.</summary>
    private const int MaxQueued = 4096;

    private static readonly TimeSpan RetryEvery = TimeSpan.FromSeconds(0.5);

    private readonly ConnectionSettings settings;
    private readonly SessionFactory sessions;
    private readonly Refusals refusals;
    private readonly ILogger log;
    private readonly TimeProvider time;
    private readonly Channel<Publication> queued;

    /// <summary>Taken from <see cref="queued"/> and not yet acknowledged: the next connection sends these first.</summary>
    private readonly Queue<Publication> inFlight = new();
    private readonly CancellationTokenSource abort = new();
    private readonly TaskCompletionSource firstAttempt = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConnectionMetrics metrics;
    private readonly Task running;
    private volatile MqttSession? current;
    private volatile string? problem;
    private volatile bool stopping;
    private Outage logged;
    private int number = 1;

    /// <exception cref="BadInputException">A password or a certificate cannot be read.</exception>
    public BrokerConnection(ConnectionSettings settings, ILogger log, TimeProvider time)
    {
        (this.settings, this.log, this.time) = (settings, log, time);
        metrics = new(settings.ClientId);
        refusals = new(settings, log, time);
        sessions = new(settings, metrics, refusals, log, time);
        problem = $"Not yet connected to the broker at {settings.Broker}.";
        queued = Channel.CreateBounded<Publication>(
            new(MaxQueued) { FullMode = BoundedChannelFullMode.DropOldest }, _ => metrics.CountUnsent());
        running = Task.Run(RunAsync);
    }

    /// <summary>An outage is one line. It earns a second only when a broker that was away comes back and refuses the login.</summary>
    private enum Outage
    {
        None,
        Unreachable,
        Refused,
    }

    public bool IsConnected => current is not null;

    /// <summary>Whether the first attempt to connect has ended, either way.</summary>
    public bool HasTried => firstAttempt.Task.IsCompleted;

    /// <summary>Why there is no connection, or else what the broker refuses on it. Null while all is well.</summary>
    public string? Problem => problem ?? refusals.Problem;

    /// <summary>Null without a connection.</summary>
    public BrokerFeatures? Features => current?.Features;

    /// <summary>Never blocks, and is safe from any thread. Order holds among queued publications, and among all the others.</summary>
    public void Publish(Publication publication)
    {
        var taken = publication.IsQueued ? queued.Writer.TryWrite(publication) : current?.TryPublish(publication);
        if (taken != true)
        {
            metrics.CountUnsent();
        }
    }

    /// <summary>For a command that runs once, and should fail where a service would keep trying.</summary>
    /// <exception cref="OperationFailedException">The first attempt to connect failed.</exception>
    public async Task EnsureConnectedAsync(CancellationToken cancel)
    {
        await firstAttempt.Task.WaitAsync(cancel);
        if (problem is { } reason)
        {
            throw new OperationFailedException(reason);
        }
    }

    /// <summary>Sends what was published and leaves with no last will. If that takes too long, the broker sends the will.</summary>
    public async Task StopAsync(TimeSpan within)
    {
        stopping = true;
        queued.Writer.TryComplete();
        if (IsConnected)
        {
            await running.WaitAsync(within, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await DisposeAsync();
    }

    /// <summary>Drops the connection as a crash would: unless it was stopped first, the broker sends the will.</summary>
    public async ValueTask DisposeAsync()
    {
        stopping = true;
        await abort.CancelAsync();
        await running;
    }

    private async Task RunAsync()
    {
        var forever = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(new()
            {
                MaxRetryAttempts = int.MaxValue,
                Delay = RetryEvery,
                UseJitter = true,
                ShouldHandle = attempt => ValueTask.FromResult(!stopping && attempt.Outcome.Exception is not null),
            })
            .Build();
        try
        {
            await forever.ExecuteAsync(ConnectAndServeAsync, abort.Token);
        }
        catch (Exception) when (stopping)
        {
            // Being stopped is the only way out.
        }
    }

    private async Task<MqttSession> ConnectAsync(CancellationToken cancel)
    {
        try
        {
            return await sessions.OpenAsync(number, cancel);
        }
        catch (Exception failure)
        {
            // A broker may yet publish the will of an attempt that failed, so its number is spent.
            number += ConnectionFailure.ReachedNobody(failure) ? 0 : 1;
            Report(
                $"Cannot connect to the broker at {settings.Broker}: {ConnectionFailure.Describe(failure, settings.Broker.Tls)}.",
                failure.GetBaseException() is OperationFailedException ? Outage.Refused : Outage.Unreachable);
            firstAttempt.TrySetResult();
            throw;
        }
    }

    private async ValueTask ConnectAndServeAsync(CancellationToken cancel)
    {
        var session = await ConnectAsync(cancel);
        try
        {
            Announce(session);
            await ServeAsync(session, cancel);
        }
        finally
        {
            current = null;
            session.Dispose();
            refusals.Disconnected();
            Report($"Lost the broker at {settings.Broker}: {await session.Ended}.", Outage.Unreachable);
            if (!stopping)
            {
                settings.Lost?.Invoke();
            }
        }

        throw new OperationFailedException(problem!);
    }

    private void Announce(MqttSession session)
    {
        (current, problem) = (session, null);
        metrics.CountConnection();
        if (logged != Outage.None)
        {
            LogConnected(log, settings.Broker);
            logged = Outage.None;
        }

        settings.Connected?.Invoke(number++);
        session.Open();
        firstAttempt.TrySetResult();
    }

    private async Task ServeAsync(MqttSession session, CancellationToken cancel)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        var watching = session.GuardAsync(session.WatchAsync(over.Token));
        var sending = session.GuardAsync(SendQueuedThenCloseAsync(session, over.Token));
        await Task.WhenAny(session.Ended, watching, sending);
        await over.CancelAsync();
        await Task.WhenAll(watching, sending);
    }

    private async Task SendQueuedThenCloseAsync(MqttSession session, CancellationToken cancel)
    {
        while (inFlight.Count > 0 || await queued.Reader.WaitToReadAsync(cancel))
        {
            while (inFlight.Count < session.Window && queued.Reader.TryRead(out var publication))
            {
                inFlight.Enqueue(publication);
            }

            foreach (var answer in inFlight.Take(session.Window).Select(next => session.SendQueuedAsync(next, cancel)).ToList())
            {
                await answer;
                inFlight.Dequeue();
            }
        }

        await session.CloseAsync(cancel);
    }

    private void Report(string trouble, Outage outage)
    {
        problem = trouble;
        if (outage > logged && !stopping && (settings.LogsOutages || outage == Outage.Refused))
        {
            LogOutage(log, trouble);
            logged = outage;
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Problem} Trying again until it works.")]
    private static partial void LogOutage(ILogger log, string problem);

    [LoggerMessage(LogLevel.Information, "Connected to the broker at {Broker}.")]
    private static partial void LogConnected(ILogger log, BrokerSpec broker);
}
