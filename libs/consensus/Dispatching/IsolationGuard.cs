namespace Apportion.Consensus.Dispatching;

/// <summary>Keeps a node that was away from acting as if it were the whole fleet.</summary>
/// <remarks>
/// After a start, a lost broker or a pause, a node hears nobody for a moment, while the fleet has gone on without it. Say that an entry
/// node of 5000 W restarts while its fleet serves 4000 W. Alone, it would decide a cycle at once and give all 4000 W, and the site would
/// get 8000 W. So a node becomes a member only once it has heard its neighbours, or has waited a neighbour timeout for them.
/// </remarks>
internal sealed class IsolationGuard(TimeSpan timeout, TimeSpan start)
{
    /// <summary>Ample time to read the messages that gathered in the sockets during a pause.</summary>
    private static readonly TimeSpan BacklogDrainTime = TimeSpan.FromSeconds(0.5);

    private TimeSpan discardUntil;
    private TimeSpan lastRunAt = start;

    /// <summary>When the neighbours began to count their timeout for this node. Only becoming a member again clears it.</summary>
    private TimeSpan? isolatedSince;

    public Membership State { get; private set; } = Membership.Disconnected;

    /// <summary>When the node was disconnected, or began to wait.</summary>
    public TimeSpan Since { get; private set; } = start;

    public bool IsMember => State == Membership.Member;

    public TimeSpan DueAt => !IsMember && Since + timeout > lastRunAt ? Since + timeout : TimeSpan.MaxValue;

    /// <summary>What arrives just after a pause may be as old as the pause, and an old lease would pass for a new one.</summary>
    public bool IsDiscardingBacklog(TimeSpan now) => now < discardUntil;

    public bool BrokerHasTimedOut(TimeSpan now) => State == Membership.Disconnected && now >= Since + timeout;

    /// <summary>Whether the node lost its neighbours with its broker a timeout ago, however often it has connected since.</summary>
    public bool IsolationHasTimedOut(TimeSpan now) => now >= isolatedSince + timeout;

    public void Connected(TimeSpan now) => Enter(Membership.WaitingForNeighbours, now);

    /// <param name="lastHeardAt">The last message on a link that is up, which is about when the neighbours last heard this node.</param>
    public void Disconnected(TimeSpan? lastHeardAt, TimeSpan now)
    {
        isolatedSince ??= lastHeardAt;
        if (State != Membership.Disconnected)
        {
            Enter(Membership.Disconnected, lastHeardAt ?? now);
        }
    }

    public void WaitAgain(TimeSpan now)
    {
        if (State != Membership.Disconnected)
        {
            Enter(Membership.WaitingForNeighbours, now);
        }
    }

    /// <returns>Whether the node has not run for so long that its neighbours have given it up.</returns>
    public bool DetectPause(TimeSpan now)
    {
        var wasPaused = now - lastRunAt >= timeout;
        lastRunAt = now;
        if (wasPaused)
        {
            discardUntil = now + BacklogDrainTime;
            WaitAgain(now);
        }

        return wasPaused;
    }

    /// <param name="hasHeardFleet">All configured neighbours were heard, or one whose state shows that the fleet is in reach.</param>
    /// <returns>Whether the wait ended just now.</returns>
    public bool TryBecomeMember(bool hasHeardFleet, TimeSpan now)
    {
        var mayStopWaiting = hasHeardFleet || now >= Since + timeout;
        if (State != Membership.WaitingForNeighbours || !mayStopWaiting)
        {
            return false;
        }

        Enter(Membership.Member, now);
        isolatedSince = null;
        return true;
    }

    private void Enter(Membership state, TimeSpan since)
    {
        State = state;
        Since = since;
    }
}

/// <summary>The part of a node's <see cref="ConsensusState"/> that does not depend on decisions.</summary>
internal enum Membership
{
    Disconnected,
    WaitingForNeighbours,
    Member,
}
