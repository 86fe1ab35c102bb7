namespace Apportion.Control.Aggregating.Site;

/// <summary>Holds the meter's readings back until the nodes have reported what they did at the time.</summary>
/// <remarks>
/// Under a frequency curve the fleet moves without being asked. Say that it rises by 3000 W, and the meter shows that before the nodes'
/// statuses do. The rise would pass for a load that has stopped, and the next lease would take the response back.
/// </remarks>
internal sealed class WaitingReadings
{
    /// <summary>A node reports a new reference within 0.1 s, and the aggregator sums the statuses within another 0.1 s.</summary>
    public static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(250);

    /// <summary>Of a meter that sends more than 256 readings a second, some are skipped.</summary>
    private const int MaxWaiting = 64;

    private readonly Queue<(double Watts, TimeSpan ArrivedAt)> waiting = new();

    public TimeSpan DueAt => waiting.TryPeek(out var oldest) ? oldest.ArrivedAt + Delay : TimeSpan.MaxValue;

    public bool IsEmpty => waiting.Count == 0;

    public void Add(double watts, TimeSpan now)
    {
        if (waiting.Count < MaxWaiting)
        {
            waiting.Enqueue((watts, now));
        }
    }

    public IEnumerable<(double Watts, TimeSpan ArrivedAt)> TakeDue(TimeSpan now)
    {
        while (now >= DueAt)
        {
            yield return waiting.Dequeue();
        }
    }
}
