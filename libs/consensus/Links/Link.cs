namespace Apportion.Consensus.Links;

/// <summary>Whether one neighbour and this node hear each other.</summary>
public sealed class Link
{
    private readonly FlapDamper damper = new();
    private readonly TimeSpan timeout;
    private Session peer;
    private Session departed;
    private long sequence;
    private TimeSpan acceptedAt;
    private TimeSpan? refusedAt;

    internal Link(string peer, bool isConfigured, TimeSpan timeout)
    {
        Peer = peer;
        IsConfigured = isConfigured;
        this.timeout = timeout;
    }

    public string Peer { get; }

    /// <summary>False for a neighbour that is not in this node's fleet file and spoke first.</summary>
    public bool IsConfigured { get; }

    public bool IsUp { get; private set; }

    internal TimeSpan? HeardAt { get; private set; }

    internal SendSchedule Schedule { get; } = new();

    internal TimeSpan ExpiresAt => IsUp && HeardAt is { } heard ? heard + timeout : TimeSpan.MaxValue;

    public bool IsHeld(TimeSpan now) => damper.IsHeldDown(now);

    public bool IsRefused(TimeSpan now) => now < refusedAt + timeout;

    /// <summary>The boot id to name in messages to this neighbour. Naming none keeps the link down at both ends.</summary>
    internal ulong HeardBoot(TimeSpan now) => now < HeardAt + timeout && !IsHeld(now) ? peer.Boot : 0;

    /// <summary>A neighbour that is not in the fleet file is removed once it is silent and has not flapped lately.</summary>
    internal bool CanBeRemoved(TimeSpan now) =>
        !IsConfigured && !IsUp && !IsRefused(now) && HeardBoot(now) == 0 && !damper.HasRecentLosses(now);

    /// <summary>False for a duplicate, a message that was overtaken, and one from a connection that has said goodbye.</summary>
    /// <remarks>
    /// After two timeouts of silence any message counts as newer. A false sequence number or goodbye would otherwise shut the neighbour
    /// out until it restarted. A message that really is so late costs a cycle, and changes no demand or decision.
    /// </remarks>
    internal bool IsNewer(LinkMessage message, TimeSpan now)
    {
        if (now >= acceptedAt + (2 * timeout))
        {
            departed = default;
            return true;
        }

        var wasOvertaken = message.Sender.Boot == peer.Boot && message.Sequence <= sequence;
        var hasDeparted = message.Sender.Boot == departed.Boot && message.Sender.Connection <= departed.Connection;
        return !wasOvertaken && !hasDeparted;
    }

    /// <returns>Whether the link was lost or gained. A new boot id is both.</returns>
    internal bool Hear(LinkMessage message, ulong ownBoot, TimeSpan now)
    {
        var peerRestarted = message.Sender.Boot != peer.Boot;
        var peerHearsUs = message.Hears == ownBoot;
        var wasLost = (peerRestarted || !peerHearsUs) && Drop(now);
        peer = message.Sender;
        sequence = message.Sequence;
        HeardAt = acceptedAt = now;
        if (IsUp || !peerHearsUs || IsHeld(now))
        {
            return wasLost;
        }

        damper.Gained(now);
        IsUp = true;
        return true;
    }

    /// <returns>Whether the link was lost. A goodbye from an earlier boot or connection changes nothing.</returns>
    internal bool Depart(Session session, TimeSpan now)
    {
        if (session.Boot != peer.Boot || session.Connection < peer.Connection)
        {
            return false;
        }

        departed = session;
        HeardAt = null;
        return Drop(now);
    }

    /// <returns>Whether the link was lost.</returns>
    internal bool Expire(TimeSpan now) => now >= ExpiresAt && Drop(now);

    internal void Refuse(TimeSpan now) => refusedAt = now;

    internal void Decided() => damper.Decided();

    private bool Drop(TimeSpan now)
    {
        if (!IsUp)
        {
            return false;
        }

        IsUp = false;
        damper.Lost(now);
        return true;
    }
}
