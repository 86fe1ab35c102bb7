using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>Decides which of a fleet's aggregators leads, from the claims that they exchange on the site broker.</summary>
/// <remarks>
/// <code>
///             no claim, or one with an older state
///  Starting ---------------------------------------> Leader
///     |                                               |  ^
///     | a claim            a claim that outranks it   |  | 4 s of silence, a resignation,
///     v                                               v  | or a claim with an older state
///     +--------------------------------------------> Standby
/// </code>
/// Two can elect a leader without a majority because the broker is the referee: one that cannot reach it cannot reach the nodes either.
/// A sitting leader is not displaced by one that returns, unless that one knows of a later command than the leader does.
/// </remarks>
public sealed class Election
{
    private static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(4);

    private readonly string boot;
    private long highestTerm;
    private TimeSpan takeOverAt;
    private LeaderClaim? namesake;

    internal Election(string name, string boot)
    {
        Name = name;
        this.boot = boot;
    }

    /// <summary>From the death or freeze of a leader to its standby's first lease, at most.</summary>
    public static TimeSpan TakeoverTime { get; } = SilenceTimeout + TimeSpan.FromSeconds(1);

    /// <summary>Tells this aggregator from the others, across restarts.</summary>
    public string Name { get; private set; }

    public AggregatorRole Role { get; private set; }

    /// <summary>The name of the one that this one last stood by for.</summary>
    public string? OtherLeader { get; private set; }

    internal long Term { get; private set; }

    internal TimeSpan DueAt => Role == AggregatorRole.Leader ? TimeSpan.MaxValue : takeOverAt;

    internal void Hear(LeaderClaim claim, long revision, TimeSpan now)
    {
        highestTerm = Math.Max(highestTerm, claim.Term);
        if (claim.Instance == Name && IsOwnFromEarlierBoot(claim, revision))
        {
            return;
        }

        if (claim.HasResigned || revision > claim.Revision)
        {
            takeOverAt = now;
        }
        else if (Role != AggregatorRole.Leader || IsOutrankedBy(claim, revision))
        {
            Role = AggregatorRole.Standby;
            OtherLeader = claim.Instance;
            takeOverAt = now + SilenceTimeout;
        }
    }

    /// <summary>While this one could not hear, the leader's silence proved nothing.</summary>
    internal void RestartSilence(TimeSpan now)
    {
        if (Role == AggregatorRole.Standby)
        {
            takeOverAt = Times.Latest(takeOverAt, now + SilenceTimeout);
        }
    }

    internal void Advance(TimeSpan now)
    {
        if (now >= DueAt)
        {
            Role = AggregatorRole.Leader;
            Term = ++highestTerm;
        }
    }

    private bool IsOutrankedBy(LeaderClaim claim, long revision)
    {
        if (claim.Revision != revision)
        {
            return claim.Revision > revision;
        }

        return claim.Term != Term ? claim.Term > Term : string.CompareOrdinal(claim.Boot, boot) > 0;
    }

    private bool IsOwnFromEarlierBoot(LeaderClaim claim, long revision)
    {
        if (Role == AggregatorRole.Starting)
        {
            // If this one has lost its state since, the standby that has a copy must lead.
            return claim.Revision <= revision || claim.Standbys == 0;
        }

        var isAlive = claim.Boot == namesake?.Boot && claim.Sequence > namesake.Sequence;
        namesake = claim;
        if (isAlive)
        {
            // A cloned card has the same name, and so the same client id. The broker would drop each of the two in turn.
            Name = $"{Name[..Math.Min(Name.Length, Limits.NameLength - boot.Length - 1)]}-{boot}";
        }

        return !isAlive;
    }
}
