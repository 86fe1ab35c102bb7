using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// The messages of the next commit. Each commit wears the disk, so live messages gather for some seconds. They are not acknowledged
/// meanwhile, so the broker still has them, and queries read them from here.
/// </summary>
internal sealed class PendingCommit(ClockObserver clocks, TimeProvider time)
{
    public static readonly TimeSpan MaxDelay = TimeSpan.FromSeconds(15);

    /// <summary>Senders report each second. When none does, the broker may be waiting for acknowledgements before it sends more.</summary>
    private static readonly TimeSpan MaxSilence = TimeSpan.FromSeconds(1.25);

    /// <summary>Well below the number that the broker is asked to send unacknowledged.</summary>
    private const int MaxMessages = 1024;

    /// <summary>An event is committed after this time, so that it shows at once. A burst of them can be, and then one a minute.</summary>
    private static readonly TimeSpan EventDelay = TimeSpan.FromSeconds(1);

    private const double MaxEarlyCommits = 10;

    private readonly Lock gate = new();
    private readonly List<(ReceivedSamples Message, long TimeMs)> live = [];
    private long firstAdded;
    private long lastAdded;
    private long lastCleared = time.GetTimestamp();
    private double earlyCommitsLeft = MaxEarlyCommits;

    public static ILookup<string, Sample> NoSamples { get; } = Array.Empty<Sample>().ToLookup(_ => "");

    public List<InboxMessage> Arrivals { get; } = [];

    /// <summary>The arrivals that are well formed.</summary>
    public List<ReceivedSamples> Messages { get; } = [];

    /// <summary>A message that is not live belongs to a backlog, which must not wait.</summary>
    public bool IsDue => Arrivals.Count > 0 && (
        live.Count < Messages.Count
        || Arrivals.Count >= MaxMessages
        || time.GetElapsedTime(firstAdded) >= MaxDelay
        || time.GetElapsedTime(lastAdded) >= MaxSilence
        || (MayCommitEarly && time.GetElapsedTime(firstAdded) >= EventDelay));

    private bool MayCommitEarly => earlyCommitsLeft >= 1 && Messages.Exists(message => message.Samples.Events.Count > 0);

    public void Add(List<InboxMessage> arrivals, List<ReceivedSamples> messages)
    {
        if (arrivals.Count == 0)
        {
            return;
        }

        lastAdded = time.GetTimestamp();
        firstAdded = Arrivals.Count == 0 ? lastAdded : firstAdded;
        Arrivals.AddRange(arrivals);
        Messages.AddRange(messages);
        lock (gate)
        {
            foreach (var message in messages)
            {
                if (LiveTimeMs(message) is { } timeMs)
                {
                    live.Add((message, timeMs));
                }
            }
        }
    }

    public void Clear()
    {
        var earned = time.GetElapsedTime(lastCleared).TotalMinutes;
        earlyCommitsLeft = Math.Min(MaxEarlyCommits, earlyCommitsLeft + earned - (MayCommitEarly ? 1 : 0));
        lastCleared = time.GetTimestamp();
        Arrivals.Clear();
        Messages.Clear();
        lock (gate)
        {
            live.Clear();
        }
    }

    /// <summary>The samples of the live messages, by the name of their series. Safe from any thread.</summary>
    public ILookup<string, Sample> LiveSamples()
    {
        lock (gate)
        {
            return live
                .SelectMany(one => one.Message.BySeries(), (one, named) => (named.Series, Sample: new Sample(one.TimeMs, named.Value)))
                .ToLookup(pair => pair.Series, pair => pair.Sample);
        }
    }

    /// <summary>The time of a message that was sent just now, by its stamp or by its uptime. Null for any other.</summary>
    private long? LiveTimeMs(ReceivedSamples message)
    {
        if (message.LooksFresh)
        {
            return message.ClaimedOriginMs + message.UptimeMs;
        }

        if (clocks.Of(message.Node) is not { } observation || observation.Boot != message.Samples.Boot)
        {
            return null;
        }

        var timeMs = observation.OriginMs + message.UptimeMs;
        return BootClock.Agree(timeMs, message.ArrivalMs) ? timeMs : null;
    }
}
