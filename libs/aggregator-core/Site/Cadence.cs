using Apportion.Consensus;

namespace Apportion.Control.Aggregating.Site;

/// <summary>Learns how often something happens, to tell when it is overdue.</summary>
/// <param name="longestWait">The wait until it has happened twice, and the most that is ever waited.</param>
internal sealed class Cadence(TimeSpan longestWait)
{
    private const int GapsRemembered = 8;
    private const int GapsUntilOverdue = 3;
    private static readonly TimeSpan ShortestWait = TimeSpan.FromSeconds(5);

    private readonly Queue<TimeSpan> gaps = new();
    private bool hasHappened;
    private TimeSpan usualWait = TimeSpan.MaxValue;

    public TimeSpan LastAt { get; private set; }

    /// <summary>How long after <see cref="LastAt"/> it is overdue.</summary>
    public TimeSpan Wait => Times.Earliest(longestWait, Times.Latest(ShortestWait, usualWait));

    public void Happened(TimeSpan now)
    {
        if (hasHappened)
        {
            if (gaps.Count == GapsRemembered)
            {
                gaps.Dequeue();
            }

            gaps.Enqueue(now - LastAt);
            usualWait = GapsUntilOverdue * gaps.Max();
        }

        hasHappened = true;
        LastAt = now;
    }
}
