using Apportion.Consensus;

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
/// reaches its rating. The sun returns faster than such steps could follow, so once PV has delivered a whole probe, of 100 W say, its cap
/// is raised by an <i>advance</i> of 200 W, then 400 W, and so on while each is delivered. The others give way to an advance as it is
/// asked, so the total does not overshoot. The advance that passes the sun leaves the total short until it is taken back, which
/// is when the power has stood still for twice as long as the advance before it took.
/// </para>
/// </remarks>
internal sealed class Derating
{
    /// <summary>The fleet counts on the whole cap when the resource's share is within this fraction of a step below it.</summary>
    private const double CountedWithinSteps = 0.4;

    /// <summary>A step counts as delivered with this fraction of it missing, which rounding to whole percent may cost.</summary>
    private const double DeliveredWithinSteps = 1.0 / 3;

    /// <summary>A cap that has held nothing back for this long is no longer known to be there, and is dropped.</summary>
    private static readonly TimeSpan CapLifetime = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan MinAdvanceTimeout = TimeSpan.FromSeconds(1);

    /// <summary>An advance that the fleet has not called on for this long is taken back too.</summary>
    private static readonly TimeSpan UnusedAdvanceTimeout = TimeSpan.FromSeconds(15);

    private TimeSpan lastLimitingAt;
    private TimeSpan risingUntil;
    private TimeSpan? capCountedSince;
    private double lastProbedWatts;

    /// <summary>Whether this is PV with nothing available. It offers nothing, and is probed whatever the fleet asks.</summary>
    private bool isDark;

    /// <summary>The size of the probe that is being asked, or 0.</summary>
    private double probeWatts;

    /// <summary>The part of the cap that has not been delivered yet.</summary>
    private double advanceWatts;
    private TimeSpan advancedAt;
    private TimeSpan advanceTimeout;
    private (TimeSpan At, double Watts) lastProgress;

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
        if (measuredWatts > lastProgress.Watts + halfStepWatts)
        {
            lastProgress = (now, measuredWatts);
        }

        var deliveredStepWatts = DeliveredStepWatts(measuredWatts);
        var hasFallen = hasStalled && (CapWatts is null || measuredWatts <= CapWatts - halfStepWatts);
        var hasDeliveredAdvance = advanceWatts > 0 && deliveredStepWatts > 0;
        if (hasFallen)
        {
            SetCap(Math.Max(0, measuredWatts));
        }
        else if (!hasDeliveredAdvance && HasAdvanceLapsed(now))
        {
            SetCap(Math.Max(CapWatts - advanceWatts ?? 0, measuredWatts));
        }
        else if (hasDeliveredAdvance || HasRisenAboveCap(now, measuredWatts, limitWatts, halfStepWatts))
        {
            var recoveredAtWatts = isCapNormal ? limitWatts : healthyShareWatts;
            var hasRecovered = measuredWatts >= recoveredAtWatts - halfStepWatts;
            var nextWatts = Math.Min(Math.Min(2 * deliveredStepWatts, thresholds.MaxAdvanceWatts), healthyShareWatts - measuredWatts);
            var advances = !hasRecovered && nextWatts > thresholds.StepWatts;
            var tookTwice = Times.Latest(2 * (now - advancedAt), MinAdvanceTimeout);
            advanceTimeout = hasDeliveredAdvance ? Times.Earliest(tookTwice, thresholds.StallTimeout) : thresholds.StallTimeout;
            advancedAt = now;
            lastProgress = (now, measuredWatts);
            SetCap(hasRecovered ? null : measuredWatts, advances ? nextWatts : 0);
            risingUntil = now + thresholds.StallTimeout;
        }

        isDark = isCapNormal && CapWatts < halfStepWatts;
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
            Reset();
        }
    }

    /// <summary>The limit to offer, so that the fraction to which the resource's tier is filled comes to the cap.</summary>
    /// <param name="startWatts">Where the resource's range in this direction starts.</param>
    public double OfferedWatts(double startWatts, double healthyShareWatts, double limitWatts)
    {
        if (CapWatts is not { } capWatts || (!isDark && !IsLimiting(healthyShareWatts)))
        {
            return limitWatts;
        }

        // An advance is offered as it is. A lease that follows the sun has yet to catch up with it, which is no curtailment.
        if (capWatts <= startWatts || isDark || advanceWatts > 0)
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
        // A lease that follows the sun asks nothing of a dark array, which must still be woken.
        if (isDark && healthyShareWatts < thresholds.StepWatts)
        {
            healthyShareWatts = thresholds.WakeWatts;
        }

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
        var minProbeWatts = shortfallWatts > 0 ? Math.Min(thresholds.MinProbeWatts, shortfallWatts) : thresholds.MinProbeWatts;
        var leastAskedWatts = Math.Max(shareWatts + minProbeWatts, thresholds.WakeWatts);
        stepWatts = Math.Max(stepWatts, Math.Min(leastAskedWatts, healthyShareWatts) - shareWatts);
        probeWatts = 0;
        if (isCapCounted && advanceWatts == 0 && now - capCountedSince >= thresholds.StepInterval)
        {
            probeWatts = stepWatts;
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

    public void Reset() => SetCap(null);

    private void SetCap(double? deliveredWatts, double advance = 0)
    {
        CapWatts = deliveredWatts + advance;
        advanceWatts = advance;
        probeWatts = 0;
        isDark = false;
    }

    /// <summary>The size of the probe or advance that this measurement delivers in full, or else 0.</summary>
    private double DeliveredStepWatts(double measuredWatts)
    {
        var stepWatts = advanceWatts > 0 ? advanceWatts : probeWatts;
        var askedWatts = advanceWatts > 0 ? CapWatts : lastProbedWatts;
        return measuredWatts >= askedWatts - (DeliveredWithinSteps * stepWatts) ? stepWatts : 0;
    }

    private bool HasAdvanceLapsed(TimeSpan now)
    {
        var stillFor = now - lastProgress.At;
        var hasFailed = now - capCountedSince >= advanceTimeout && stillFor >= advanceTimeout;
        return advanceWatts > 0 && (hasFailed || stillFor >= UnusedAdvanceTimeout);
    }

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
