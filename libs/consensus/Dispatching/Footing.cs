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
    private TimeSpan? waitingSince;
    private TimeSpan? cutOffSince = start;
    private TimeSpan awakeAt = start;

    public bool IsSettled { get; private set; }

    public TimeSpan DueAt => (waitingSince ?? cutOffSince) + timeout is { } due && due > awakeAt ? due : TimeSpan.MaxValue;

    /// <summary>What arrives just after a pause may be as old as the pause, and an old lease would pass for a new one.</summary>
    public bool IsDeaf(TimeSpan now) => now < deafUntil;

    public bool IsCutOff(TimeSpan now) => now >= cutOffSince + timeout;

    public void Connected(TimeSpan now) => (IsSettled, cutOffSince, waitingSince) = (false, null, now);

    /// <param name="since">When the broker last showed a sign of life, which is when the neighbours began to count.</param>
    public void Disconnected(TimeSpan since) => (IsSettled, cutOffSince, waitingSince) = (false, cutOffSince ?? since, null);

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
        if (waitingSince is not { } since || !(inCompany || now >= since + timeout))
        {
            return false;
        }

        (IsSettled, waitingSince) = (true, null);
        return true;
    }
}
