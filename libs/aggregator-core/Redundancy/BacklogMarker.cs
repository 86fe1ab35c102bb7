namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>Knows whether the messages that arrive are new, or may have waited.</summary>
/// <remarks>
/// MQTT does not say when a message was published. After a restart the broker hands over what it kept, and after a freeze so does the
/// socket: "7000 W for 600 s" may then be a day old, and another aggregator may have taken the lead. So whenever it connects or finds that
/// it was stalled, the aggregator sends itself a numbered marker through the broker. All that waited arrives before the marker does.
/// </remarks>
internal sealed class BacklogMarker(TimeSpan startedAt)
{
    /// <summary>A loop that runs every second has stalled after this long, which is well before a standby takes over.</summary>
    private static readonly TimeSpan StallThreshold = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan EchoTimeout = TimeSpan.FromSeconds(1);

    /// <summary>A connection may have been dead for this long before its loss is noticed.</summary>
    private static readonly TimeSpan LossDetectionTime = TimeSpan.FromSeconds(4);

    private TimeSpan lastRanAt = startedAt;
    private TimeSpan? caughtUpUntil;
    private TimeSpan? sentAt;
    private bool hasEchoed;

    public bool IsConnected { get; private set; }

    public bool IsCaughtUp { get; private set; }

    public long Number { get; private set; }

    public TimeSpan DueAt => IsConnected && !IsCaughtUp ? sentAt + EchoTimeout ?? TimeSpan.Zero : TimeSpan.MaxValue;

    /// <summary>The earliest that a message which arrives now can have been published. Null if it may be older than this process.</summary>
    public TimeSpan? EarliestSending(TimeSpan now) => IsCaughtUp ? now : caughtUpUntil;

    public void Connected() => IsConnected = true;

    public void Disconnected(TimeSpan now)
    {
        FallBehind(now - LossDetectionTime);
        IsConnected = false;
    }

    /// <summary>Call it before anything that has arrived is believed.</summary>
    public void NoticeStall(TimeSpan now)
    {
        if (now - lastRanAt > StallThreshold)
        {
            FallBehind(lastRanAt);
        }

        lastRanAt = now;
    }

    public void Echoed(long number)
    {
        hasEchoed = true;
        IsCaughtUp |= IsConnected && number == Number;
    }

    /// <returns>Whether to send the marker now.</returns>
    public bool Advance(TimeSpan now)
    {
        if (now < DueAt)
        {
            return false;
        }

        // Access rules from before there were standbys deny the marker's topic. There, the backlog is taken to be over after a while.
        if (sentAt is not null && !hasEchoed)
        {
            IsCaughtUp = true;
            return false;
        }

        sentAt = now;
        return true;
    }

    private void FallBehind(TimeSpan since)
    {
        if (IsCaughtUp)
        {
            caughtUpUntil = since;
        }

        IsCaughtUp = false;
        sentAt = null;
        Number++;
    }
}
