namespace Apportion.Control.Aggregating.Site;

/// <summary>Holds the meter's readings back until the nodes have reported what they did at the time.</summary>
/// <remarks>
/// The fleet moves without being asked when it follows a frequency curve, and when a unit starts or stops. Say that an engine comes on
/// with 2400 W, and the meter shows that before the node's status does. The rise would pass for a load that has stopped, and the next
/// lease would take it back.
/// </remarks>
internal sealed class WaitingReadings
{
    /// <summary>A node reports a new reference within 0.1 s, and the aggregator sums the statuses within another 0.1 s.</summary>
    public static readonly TimeSpan ResponseDelay = TimeSpan.FromMilliseconds(250);

    /// <summary>A unit's power shows in no reference. Its node measures it about twice a second, and reports that once a second.</summary>
    public static readonly TimeSpan UnitDelay = TimeSpan.FromSeconds(1.5);

    /// <summary>Of a meter that sends more readings than this within a delay, some are skipped.</summary>
    private const int MaxWaiting = 64;

    private readonly Queue<(double Watts, TimeSpan ArrivedAt, TimeSpan DueAt)> waiting = new();

    public TimeSpan DueAt => waiting.TryPeek(out var oldest) ? oldest.DueAt : TimeSpan.MaxValue;

    public bool IsEmpty => waiting.Count == 0;

    /// <summary>A reading never overtakes an earlier one, whatever their delays.</summary>
    public void Add(double watts, TimeSpan delay, TimeSpan now)
    {
        if (waiting.Count < MaxWaiting)
        {
            waiting.Enqueue((watts, now, now + delay));
        }
    }

    public IEnumerable<(double Watts, TimeSpan ArrivedAt)> TakeDue(TimeSpan now)
    {
        while (now >= DueAt)
        {
            var (watts, arrivedAt, _) = waiting.Dequeue();
            yield return (watts, arrivedAt);
        }
    }
}
