namespace Apportion.Consensus.Links;

/// <summary>Each change of a link reopens the cycle, so one that keeps failing is held down, twice as long each time.</summary>
internal sealed class FlapDamper
{
    /// <summary>A restart or two must cost nothing.</summary>
    private const int FreeLosses = 2;

    private static readonly TimeSpan FirstHold = TimeSpan.FromSeconds(1);

    /// <summary>Longer than a cycle takes at the paper's worst delays.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromMinutes(5);

    /// <summary>A link that stays up for this long starts afresh.</summary>
    private static readonly TimeSpan Steady = TimeSpan.FromSeconds(30);

    private int losses;
    private bool sawDecision;
    private TimeSpan gainedAt;
    private TimeSpan heldUntil;

    public bool Holds(TimeSpan now) => now < heldUntil;

    public bool Remembers(TimeSpan now) => losses > 0 && now < heldUntil + Steady;

    public void Gained(TimeSpan now) => (gainedAt, sawDecision) = (now, false);

    public void Decided() => sawDecision = true;

    public void Lost(TimeSpan now)
    {
        // However long it lasted, a link that let no cycle finish is starving the fleet.
        losses = sawDecision && now - gainedAt >= Steady ? 1 : losses + 1;
        var holdSeconds = losses <= FreeLosses ? 0 : FirstHold.TotalSeconds * Math.Pow(2, losses - FreeLosses - 1);
        heldUntil = now + TimeSpan.FromSeconds(Math.Min(holdSeconds, LongestHold.TotalSeconds));
    }
}
