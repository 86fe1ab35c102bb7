namespace Apportion.Control.Nodes.Resources;

/// <summary>On which side of its setpoint a converter's power is, by more than the tolerance.</summary>
internal enum Miss
{
    None,
    Below,
    Above,
}

/// <summary>Tells a converter that will not reach its setpoint from one that is still on its way there.</summary>
internal sealed class StallDetector
{
    private const int SamplesPerTimeout = 16;

    /// <summary>The measurements since the miss began, as far back as they matter, signed so that more is nearer the setpoint.</summary>
    private readonly Queue<(TimeSpan At, double Watts)> recent = new();
    private Miss lastMiss;
    private TimeSpan missingSince;
    private TimeSpan sampledAt;

    /// <returns>The miss, once it has lasted for the stall time-out without progress. Until then <see cref="Miss.None"/>.</returns>
    public Miss Observe(TimeSpan now, double askedWatts, double measuredWatts, in DeratingThresholds thresholds)
    {
        var miss = MissOf(askedWatts - measuredWatts, thresholds.ToleranceWatts);
        var timeout = thresholds.StallTimeout;

        // After a gap in the readings, as when the node was frozen, nothing is known of how long the miss has lasted.
        if (miss != lastMiss || now - sampledAt > timeout)
        {
            recent.Clear();
            lastMiss = miss;
            missingSince = now;
        }

        if (miss == Miss.None)
        {
            return Miss.None;
        }

        var towardsSetpointWatts = miss == Miss.Below ? measuredWatts : -measuredWatts;
        if (recent.Count == 0 || now - sampledAt >= timeout / SamplesPerTimeout)
        {
            sampledAt = now;
            recent.Enqueue((now, towardsSetpointWatts));
        }

        while (now - recent.Peek().At > timeout)
        {
            recent.Dequeue();
        }

        // Progress counts from the worst sample and not the first, because a late converter may have gone on in the old direction.
        var progressWatts = towardsSetpointWatts - recent.Min(sample => sample.Watts);
        var hasStalled = now - missingSince >= timeout && progressWatts < thresholds.ToleranceWatts / 2;
        return hasStalled ? miss : Miss.None;
    }

    public void Reset() => lastMiss = Miss.None;

    private static Miss MissOf(double shortfallWatts, double toleranceWatts)
    {
        if (shortfallWatts > toleranceWatts)
        {
            return Miss.Below;
        }

        return shortfallWatts < -toleranceWatts ? Miss.Above : Miss.None;
    }
}
