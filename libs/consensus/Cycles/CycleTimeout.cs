namespace Apportion.Consensus.Cycles;

/// <summary>How long a node waits for a cycle before it opens another.</summary>
/// <remarks>
/// Among honest nodes every cycle ends, or a link goes down. One false message can break that: it can name an opener that does not exist,
/// or a height that makes an epoch last for hours. So a cycle has 100 s, or four times as long as recent ones took if that is more. A
/// fleet that is only slow thus loses a cycle now and then, and gives the next one more time.
/// </remarks>
internal sealed class CycleTimeout
{
    private const int Margin = 4;

    /// <summary>Shorter than a stall, so that the fleet has a new decision before it would fall back.</summary>
    private static readonly TimeSpan Least = TimeSpan.FromSeconds(100);

    /// <summary>The longest wait for the last cycle that was decided, or for any since.</summary>
    private TimeSpan longestWait;

    public TimeSpan EndOf(Cycle cycle) => cycle.TimedFrom + Times.Latest(Least, Margin * longestWait);

    public void Dropped(Cycle cycle, TimeSpan now) => longestWait = Times.Latest(longestWait, now - cycle.TimedFrom);

    public void Decided(Cycle cycle, TimeSpan now) => longestWait = now - cycle.TimedFrom;
}
