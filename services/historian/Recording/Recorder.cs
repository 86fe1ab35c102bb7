using Apportion.Contracts;
using Apportion.Historian.Storage;
using Polly;

namespace Apportion.Historian.Recording;

/// <summary>
/// The one loop that writes: take messages, commit them, and only then acknowledge them. It has a thread of its own, because a
/// database may block for seconds and the nodes of <c>demo</c> share this process.
/// </summary>
internal sealed class Recorder(Writer writer, Witnesses witnesses, TimeProvider time)
{
    private const int MessagesPerCommit = 4096;

    /// <summary>After a commit of fewer messages than this, more are left to gather: each commit wears the disk.</summary>
    private const int FewMessages = 16;

    private static readonly TimeSpan Gathering = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan WitnessPatience = TimeSpan.FromSeconds(4);
    private static readonly TimeSpan Silence = TimeSpan.FromSeconds(30);

    private readonly HashSet<(string Node, string Boot)> waitedFor = [];
    private long lastStored = time.GetTimestamp();

    public string? Problem => writer.Alarm ?? (time.GetElapsedTime(Volatile.Read(ref lastStored)) > Silence
        ? $"No sample has been stored for over {Silence.TotalSeconds} s. Is the fleet running, and on this broker?"
        : null);

    /// <summary>Returns when stopped, or when the feed must be replaced for the broker to send again what it turned away.</summary>
    public void Run(Feed feed, CancellationToken stopping)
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
                    HistorianMetrics.Waiting.Record(feed.Inbox.Count);
                    writer.KeepUp();
                    return default;
                },
            })
            .Build();

        while (!stopping.IsCancellationRequested && !feed.Inbox.NeedsResending)
        {
            var busy = writer.KeepUp();
            var arrivals = feed.Inbox.Take(MessagesPerCommit, busy ? TimeSpan.Zero : Gathering);
            var messages = Read(feed, arrivals);
            AwaitWitnesses(messages, stopping);
            untilStored.Execute(_ => Store(messages, arrivals), stopping);
            HistorianMetrics.Waiting.Record(feed.Inbox.Count);
            if (!busy && arrivals.Count is > 0 and < FewMessages)
            {
                stopping.WaitHandle.WaitOne(Gathering);
            }
        }

        Finish(feed);
    }

    /// <summary>Stores what has come in, if that can be done at once. Anything else stays with the broker for the next start.</summary>
    private void Finish(Feed feed)
    {
        var arrivals = feed.Inbox.Take(MessagesPerCommit, TimeSpan.Zero);
        var messages = Read(feed, arrivals);
        try
        {
            if (writer.Alarm is null && !messages.Any(NeedsWitness))
            {
                Store(messages, arrivals);
            }
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            // It has been logged, and nothing was acknowledged.
        }
    }

    private static List<Received> Read(Feed feed, List<Arrival> arrivals)
    {
        List<Received> messages = [.. arrivals.Select(feed.Read).OfType<Received>()];
        HistorianMetrics.Malformed.Add(arrivals.Count - messages.Count);
        return messages;
    }

    private bool NeedsWitness(Received message) =>
        !message.LooksFresh
        && witnesses.Of(message.Node)?.Boot != message.Samples.Boot
        && !waitedFor.Contains((message.Node, message.Samples.Boot));

    /// <summary>Only a live status tells a late message from a wrong clock. A boot that sends none in time has ended.</summary>
    private void AwaitWitnesses(List<Received> messages, CancellationToken stopping)
    {
        var firsts = messages.Where(NeedsWitness).DistinctBy(message => (message.Node, message.Samples.Boot)).ToList();

        // Time in the inbox counts, or a backlog of many ended boots would wait once for each.
        bool IsAwaited(Received message) =>
            NeedsWitness(message) && time.GetUtcNow().ToUnixTimeMilliseconds() - message.ArrivalMs < WitnessPatience.TotalMilliseconds;

        var began = time.GetTimestamp();
        while (firsts.Exists(IsAwaited) && time.GetElapsedTime(began) < WitnessPatience)
        {
            stopping.WaitHandle.WaitOne(Gathering);
            stopping.ThrowIfCancellationRequested();
        }

        if (waitedFor.Count > Limits.Nodes)
        {
            waitedFor.Clear();
        }

        waitedFor.UnionWith([.. firsts.Where(NeedsWitness).Select(message => (message.Node, message.Samples.Boot))]);
    }

    private void Store(List<Received> messages, List<Arrival> arrivals)
    {
        if (messages.Count > 0)
        {
            var batch = writer.Store(messages);
            Volatile.Write(ref lastStored, time.GetTimestamp());
            HistorianMetrics.Stored.Add(batch.Samples.Count);
            HistorianMetrics.Refused.Add(batch.Refused);
            HistorianMetrics.Repeats.Add(batch.Repeats);
        }

        foreach (var arrival in arrivals)
        {
            arrival.Receipt.AcknowledgeAsync().GetAwaiter().GetResult();
        }
    }
}
