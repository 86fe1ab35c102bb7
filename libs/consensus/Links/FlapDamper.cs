namespace Apportion.Consensus.Links;

/// <summary>Each change of a link reopens the cycle, so one that keeps failing is held down, twice as long each time.</summary>
internal sealed class FlapDamper
{
    /// <summary>A neighbour may restart twice without being held down.</summary>
    private const int LossesWithoutHoldDown = 2;

    private static readonly TimeSpan FirstHoldDown = TimeSpan.FromSeconds(1);

    /// <summary>This is longer than a cycle takes at the paper's worst delays.</summary>
    private static readonly TimeSpan MaxHoldDown = TimeSpan.FromMinutes(5);

    /// <summary>The count of losses resets once a link has stayed up for this long and through a decision.</summary>
    private static readonly TimeSpan ResetAfter = TimeSpan.FromSeconds(30);

    private int losses;
    private bool sawDecision;
    private TimeSpan gainedAt;
    private TimeSpan heldUntil;

    public bool IsHeldDown(TimeSpan now) => now < heldUntil;

    public bool HasRecentLosses(TimeSpan now) => losses > 0 && now < heldUntil + ResetAfter;

    public void Gained(TimeSpan now)
    {
        gainedAt = now;
        sawDecision = false;
    }

    public void Decided() => sawDecision = true;

    public void Lost(TimeSpan now)
    {
        // However long it lasted, a link that let no cycle finish is starving the fleet.
        var wasStable = sawDecision && now - gainedAt >= ResetAfter;
        losses = wasStable ? 1 : losses + 1;
        var doublings = losses - LossesWithoutHoldDown - 1;
        var holdSeconds = doublings < 0 ? 0 : FirstHoldDown.TotalSeconds * Math.Pow(2, doublings);
        heldUntil = now + TimeSpan.FromSeconds(Math.Min(holdSeconds, MaxHoldDown.TotalSeconds));
    }
}
