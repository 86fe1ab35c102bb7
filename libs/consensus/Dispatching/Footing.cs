namespace Apportion.Consensus.Dispatching;

/// <summary>
/// Whether a node that finds itself alone may believe it. After a start, a lost broker or a pause, the fault is the node's own:
/// the fleet goes on without it, and an entry node that acted on a lone decision would serve the whole demand a second time.
/// </summary>
internal sealed class Footing(TimeSpan timeout, TimeSpan start)
{
    /// <summary>Ample time to read what gathered in the sockets during a pause.</summary>
    private static readonly TimeSpan Backlog = TimeSpan.FromSeconds(0.5);

    private TimeSpan deafUntil;
    private TimeSpan? cutOffSince = start;
    private TimeSpan? strandedSince;
    private TimeSpan awakeAt = start;

    public bool IsSettled { get; private set; }

    /// <summary>Null unless it is connected and waits for its neighbours.</summary>
    public TimeSpan? WaitingSince { get; private set; }

    public TimeSpan DueAt => (WaitingSince ?? cutOffSince) + timeout is { } due && due > awakeAt ? due : TimeSpan.MaxValue;

    /// <summary>What arrives just after a pause may be as old as the pause, and an old lease would pass for a new one.</summary>
    public bool IsDeaf(TimeSpan now) => now < deafUntil;

    public bool IsCutOff(TimeSpan now) => now >= cutOffSince + timeout;

    /// <summary>Whether it lost its company with its broker a timeout ago and has not settled since, however often it connected.</summary>
    public bool IsStranded(TimeSpan now) => now >= strandedSince + timeout;

    public void Connected(TimeSpan now) => (IsSettled, cutOffSince, WaitingSince) = (false, null, now);

    /// <param name="heardAt">The last sign of life on a link that is up, which is when the neighbours began to count.</param>
    public void Disconnected(TimeSpan? heardAt, TimeSpan now) =>
        (IsSettled, cutOffSince, strandedSince, WaitingSince) = (false, cutOffSince ?? heardAt ?? now, strandedSince ?? heardAt, null);

    public void WaitAgain(TimeSpan now)
    {
        if (cutOffSince is null)
        {
            Connected(now);
        }
    }

    /// <returns>Whether the node has not run for so long that its neighbours have given it up.</returns>
    public bool Wake(TimeSpan now)
    {
        var paused = now - awakeAt >= timeout;
        (awakeAt, deafUntil) = (now, paused ? now + Backlog : deafUntil);
        if (paused)
        {
            WaitAgain(now);
        }

        return paused;
    }

    /// <param name="inCompany">All its configured neighbours are there, or one that vouches for the fleet.</param>
    /// <returns>Whether the wait ended just now.</returns>
    public bool TrySettle(bool inCompany, TimeSpan now)
    {
        if (WaitingSince is not { } since || !(inCompany || now >= since + timeout))
        {
            return false;
        }

        (IsSettled, WaitingSince, strandedSince) = (true, null, null);
        return true;
    }
}
