namespace Apportion.Control.Nodes.Resources;

/// <summary>
/// The cap on a resource that has delivered less than was asked, in one direction: supplying or charging. Watts are positive in that
/// direction.
/// </summary>
/// <remarks>
/// <para>
/// Take a generator of 1500 W in a fleet that runs at 80 %, so that its <i>healthy share</i> is 1200 W. It stalls at 450 W, which
/// becomes its <i>cap</i>. The fleet must now count on it for 450 W. Were it to offer just that, it would be given 80 % of it, 360 W,
/// and could never show that it can do more. So it offers 562.5 W, of which 80 % is the cap, and the others make up the missing 750 W.
/// To find out whether the cap has lifted, the node <i>probes</i>: it asks the converter for one step more than the fleet counts on,
/// say 480 W. While the converter stays at 450 W, nothing changes. If it delivers 480 W, the total is 30 W too high until the next
/// cycle has counted the new cap and the others have given way. Only then is 510 W asked. At 1200 W the cap is dropped.
/// </para>
/// <para>
/// PV without a profile uses the same mechanism to find out what is available. There a cap is no fault, and it lasts until the array
/// reaches its rating.
/// </para>
/// </remarks>
internal sealed class Derating
{
    /// <summary>The fleet counts on the whole cap when the resource's share is within this fraction of a step below it.</summary>
    private const double CountedWithinSteps = 0.4;

    /// <summary>A cap that has held nothing back for this long is no longer known to be there, and is dropped.</summary>
    private static readonly TimeSpan CapLifetime = TimeSpan.FromMinutes(10);

    private TimeSpan lastLimitingAt;
    private TimeSpan risingUntil;
    private TimeSpan? capCountedSince;
    private double lastProbedWatts;

    public double? CapWatts { get; private set; }

    /// <param name="hasStalled">Whether the converter has stalled short of its setpoint.</param>
    /// <param name="limitWatts">The most that the resource can do when it is healthy.</param>
    /// <param name="isCapNormal">Whether the cap stands for what PV has available, and not for a fault.</param>
    public void Observe(
        TimeSpan now,
        double measuredWatts,
        bool hasStalled,
        double healthyShareWatts,
        double limitWatts,
        bool isCapNormal,
        in DeratingThresholds thresholds)
    {
        var halfStepWatts = thresholds.StepWatts / 2;
        if (hasStalled && (CapWatts is null || measuredWatts <= CapWatts - halfStepWatts))
        {
            CapWatts = Math.Max(0, measuredWatts);
        }
        else if (HasRisenAboveCap(now, measuredWatts, limitWatts, halfStepWatts))
        {
            var recoveredAtWatts = isCapNormal ? limitWatts : healthyShareWatts;
            var hasRecovered = measuredWatts >= recoveredAtWatts - halfStepWatts;
            CapWatts = hasRecovered ? null : measuredWatts;
            risingUntil = now + thresholds.StallTimeout;
        }

        if (isCapNormal || IsLimiting(healthyShareWatts))
        {
            lastLimitingAt = now;
        }

        Expire(now);
    }

    public void Expire(TimeSpan now)
    {
        if (now - lastLimitingAt > CapLifetime)
        {
            CapWatts = null;
        }
    }

    /// <summary>The limit to offer, so that the fraction to which the resource's tier is filled comes to the cap.</summary>
    /// <param name="startWatts">Where the resource's range in this direction starts.</param>
    public double OfferedWatts(double startWatts, double healthyShareWatts, double limitWatts)
    {
        if (CapWatts is not { } capWatts || !IsLimiting(healthyShareWatts))
        {
            return limitWatts;
        }

        if (capWatts <= startWatts)
        {
            return capWatts;
        }

        return startWatts + ((limitWatts - startWatts) * (capWatts - startWatts) / (healthyShareWatts - startWatts));
    }

    /// <summary>What to ask beyond <paramref name="shareWatts"/>, which is what the fleet counts on.</summary>
    /// <param name="shortfallWatts">The resource's part of what the fleet misses the demand by.</param>
    public double ProbeWatts(
        TimeSpan now, double shareWatts, double healthyShareWatts, double shortfallWatts, in DeratingThresholds thresholds)
    {
        var isLimiting = IsLimiting(healthyShareWatts);
        var isCapCounted = isLimiting && shareWatts >= CapWatts - (CountedWithinSteps * thresholds.StepWatts);
        if (isCapCounted)
        {
            capCountedSince ??= now;
        }
        else
        {
            capCountedSince = null;
        }

        // A step takes on only half of the shortfall, because others may have found more power that is not counted yet.
        var stepWatts = thresholds.StepWatts + (shortfallWatts / 2);
        if (isCapCounted && now - capCountedSince >= thresholds.StepInterval)
        {
            lastProbedWatts = shareWatts + stepWatts;
            return stepWatts;
        }

        // The last step stands until it has been counted and the others have given way. Another on top would double the error.
        if (isLimiting && now < risingUntil)
        {
            return Math.Clamp(lastProbedWatts - shareWatts, 0, stepWatts);
        }

        return 0;
    }

    public void Reset() => CapWatts = null;

    private bool IsLimiting(double healthyShareWatts) => CapWatts < healthyShareWatts;

    private bool HasRisenAboveCap(TimeSpan now, double measuredWatts, double limitWatts, double halfStepWatts)
    {
        if (CapWatts is not { } capWatts)
        {
            return false;
        }

        // A rise is followed closely, so that a reading taken halfway up a step does not leave the rest of the step uncounted.
        var marginWatts = now < risingUntil ? halfStepWatts / 4 : halfStepWatts;

        // Near the limit there is no room for a whole margin, so half of the room is enough.
        var halfRoomWatts = (limitWatts - capWatts) / 2;
        return measuredWatts > capWatts + Math.Clamp(halfRoomWatts, 0, marginWatts);
    }
}
