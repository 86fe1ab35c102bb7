namespace Apportion.Consensus.Links;

/// <summary>Whether one neighbour and this node hear each other.</summary>
public sealed class Link
{
    private readonly FlapDamper damper = new();
    private readonly TimeSpan timeout;
    private Session peer;
    private Session departed;
    private long sequence;
    private TimeSpan? refusedAt;

    internal Link(string peer, bool isConfigured, TimeSpan timeout) => (Peer, IsConfigured, this.timeout) = (peer, isConfigured, timeout);

    public string Peer { get; }

    /// <summary>False for a neighbour that is not in this node's fleet file and spoke first.</summary>
    public bool IsConfigured { get; }

    public bool IsUp { get; private set; }

    internal TimeSpan? HeardAt { get; private set; }

    internal SendSchedule Schedule { get; } = new();

    internal TimeSpan ExpiresAt => IsUp && HeardAt is { } heard ? heard + timeout : TimeSpan.MaxValue;

    public bool IsHeld(TimeSpan now) => damper.Holds(now);

    public bool IsRefused(TimeSpan now) => now < refusedAt + timeout;

    /// <summary>The boot id to name in messages to this neighbour. Naming none keeps the link down at both ends.</summary>
    internal ulong Hears(TimeSpan now) => now < HeardAt + timeout && !IsHeld(now) ? peer.Boot : 0;

    /// <summary>A neighbour that came unannounced is forgotten once it is silent and nothing is held against it.</summary>
    internal bool IsForgotten(TimeSpan now) =>
        !IsConfigured && !IsUp && !IsRefused(now) && Hears(now) == 0 && !damper.Remembers(now);

    internal bool IsNews(LinkMessage message) =>
        (message.Sender.Boot != peer.Boot || message.Sequence > sequence)
        && (message.Sender.Boot != departed.Boot || message.Sender.Connection > departed.Connection);

    /// <returns>Whether the link was lost or gained. A new boot id is both.</returns>
    internal bool Hear(LinkMessage message, ulong ownBoot, TimeSpan now)
    {
        var lost = (message.Sender.Boot != peer.Boot || message.Hears != ownBoot) && Drop(now);
        (peer, sequence, HeardAt) = (message.Sender, message.Sequence, now);
        if (IsUp || message.Hears != ownBoot || IsHeld(now))
        {
            return lost;
        }

        damper.Gained(now);
        return IsUp = true;
    }

    /// <returns>Whether the link was lost. A goodbye from an earlier boot or connection changes nothing.</returns>
    internal bool Depart(Session session, TimeSpan now)
    {
        if (session.Boot != peer.Boot || session.Connection < peer.Connection)
        {
            return false;
        }

        (departed, HeardAt) = (session, null);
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
