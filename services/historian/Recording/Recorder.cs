using Apportion.Contracts;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Polly;

namespace Apportion.Historian.Recording;

/// <summary>
/// The one loop that writes: take messages, commit them, and only then acknowledge them. It has a thread of its own, because a
/// database may block for seconds and the nodes of <c>demo</c> share this process.
/// </summary>
internal sealed class Recorder(ReconnectingWriter writer, ClockObserver clocks, TimeProvider time)
{
    private const int MessagesPerCommit = 4096;

    /// <summary>After a commit of fewer messages than this, more are left to gather, even if they are not live.</summary>
    private const int FewMessages = 16;

    private static readonly TimeSpan BatchDelay = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(30);

    private readonly HashSet<(string Node, string Boot)> waitedFor = [];
    private readonly PendingCommit pending = new(clocks, time);
    private long lastStored = time.GetTimestamp();
    private volatile string? clockProblem;

    public Heartbeat Heartbeat { get; } = new(time);

    public string? Problem => writer.Alarm ?? (time.GetElapsedTime(Volatile.Read(ref lastStored)) > SilenceTimeout
        ? $"No sample has been stored for over {SilenceTimeout.TotalSeconds} s. Is the fleet running, and on this broker?"
        : clockProblem);

    /// <summary>The samples that are about to be committed. None while it is in doubt whether they will be, or at what times.</summary>
    public ILookup<string, Sample> Uncommitted() =>
        writer.Alarm is null && clockProblem is null ? pending.LiveSamples() : PendingCommit.NoSamples;

    /// <summary>Returns when stopped, or when a new connection is needed for the broker to redeliver what the inbox refused.</summary>
    public void Run(FleetSubscriber subscriber, CancellationToken stopping)
    {
        try
        {
            Record(subscriber, stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The stop came just as a commit was due.
        }

        Finish(subscriber);
    }

    private void Record(FleetSubscriber subscriber, CancellationToken stopping)
    {
        var untilStored = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(new()
            {
                MaxRetryAttempts = int.MaxValue,
                Delay = TimeSpan.FromSeconds(1),
                ShouldHandle = attempt => ValueTask.FromResult(attempt.Outcome.Exception is { } failure && Database.IsOutage(failure)),
                OnRetry = _ =>
                {
                    // On a full disk, purging is what can make room.
                    HistorianMetrics.Waiting.Record(subscriber.Inbox.Count + pending.Arrivals.Count);
                    writer.Maintain();
                    Heartbeat.Beat();
                    return default;
                },
            })
            .Build();

        while (!stopping.IsCancellationRequested && !subscriber.Inbox.NeedsResending)
        {
            Heartbeat.Beat();
            var busy = writer.Maintain();
            Receive(subscriber, busy ? TimeSpan.Zero : BatchDelay);
            HistorianMetrics.Waiting.Record(subscriber.Inbox.Count + pending.Arrivals.Count);
            if (pending.IsDue)
            {
                var isSmall = pending.Arrivals.Count < FewMessages;
                AwaitStatuses(pending.Messages, stopping);
                untilStored.Execute(_ => Commit(), stopping);
                stopping.WaitHandle.WaitOne(isSmall && !busy ? BatchDelay : TimeSpan.Zero);
            }
        }
    }

    /// <summary>Stores what has come in, if that can be done at once. Anything else stays with the broker for the next start.</summary>
    private void Finish(FleetSubscriber subscriber)
    {
        Receive(subscriber, TimeSpan.Zero);
        try
        {
            if (writer.Alarm is null && !pending.Messages.Any(NeedsStatus))
            {
                Commit();
                writer.MergeStaged();
            }
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            // It has been logged, and nothing was acknowledged that is not stored.
        }

        pending.Clear();
    }

    private void Receive(FleetSubscriber subscriber, TimeSpan timeout)
    {
        var arrivals = subscriber.Inbox.Take(MessagesPerCommit, timeout);
        List<ReceivedSamples> messages = [.. arrivals.Select(subscriber.Read).OfType<ReceivedSamples>()];
        HistorianMetrics.Malformed.Add(arrivals.Count - messages.Count);
        pending.Add(arrivals, messages);
    }

    private bool NeedsStatus(ReceivedSamples message) =>
        !message.LooksFresh
        && clocks.Of(message.Node)?.Boot != message.Samples.Boot
        && !waitedFor.Contains((message.Node, message.Samples.Boot));

    /// <summary>Only a live status tells a late message from a wrong clock. A boot that sends none in time has ended.</summary>
    private void AwaitStatuses(List<ReceivedSamples> messages, CancellationToken stopping)
    {
        var firsts = messages.Where(NeedsStatus).DistinctBy(message => (message.Node, message.Samples.Boot)).ToList();

        // Time in the inbox counts, or a backlog of many ended boots would wait once for each.
        bool IsAwaited(ReceivedSamples message) =>
            NeedsStatus(message) && time.GetUtcNow().ToUnixTimeMilliseconds() - message.ArrivalMs < StatusTimeout.TotalMilliseconds;

        var began = time.GetTimestamp();
        while (firsts.Exists(IsAwaited) && time.GetElapsedTime(began) < StatusTimeout)
        {
            stopping.WaitHandle.WaitOne(BatchDelay);
            stopping.ThrowIfCancellationRequested();
        }

        if (waitedFor.Count > Limits.Nodes)
        {
            waitedFor.Clear();
        }

        waitedFor.UnionWith([.. firsts.Where(NeedsStatus).Select(message => (message.Node, message.Samples.Boot))]);
    }

    private void Commit()
    {
        if (pending.Messages.Count > 0)
        {
            var batch = writer.Store(pending.Messages);
            clockProblem = batch.ClockProblem;
            Volatile.Write(ref lastStored, time.GetTimestamp());
            HistorianMetrics.Stored.Add(batch.Samples.Count);
            HistorianMetrics.Refused.Add(batch.Refused);
            HistorianMetrics.Repeats.Add(batch.Repeats);
        }

        foreach (var arrival in pending.Arrivals)
        {
            arrival.Receipt.AcknowledgeAsync().GetAwaiter().GetResult();
        }

        pending.Clear();
    }
}
