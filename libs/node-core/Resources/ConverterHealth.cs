using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Control.Nodes.Resources;

/// <summary>
/// What a converter's readings say that its resource can really do. A converter is <i>withdrawn</i> while it has a fault, <i>stuck</i>
/// while it does more than is asked, and <i>derated</i> once it has done less. While it follows its reference, this changes nothing.
/// </summary>
internal sealed class ConverterHealth(ResourceSpec spec)
{
    private readonly Withdrawal withdrawal = new(untilFirstReading: spec.Converter.RequireReplies || spec.Converter.Traits.AlwaysReplies);
    private readonly StallDetector stallDetector = new();
    private readonly Derating supplying = new();
    private readonly Derating charging = new();

    /// <summary>What a stuck converter gives or takes although it is asked for less. The fleet counts that as it would a load.</summary>
    private double? stuckWatts;

    private TimeSpan readAt;
    private TimeSpan measuredAt;

    /// <summary>The last reading, however old, since the limits that it states are safer than none.</summary>
    public ConverterReading? LastReading { get; private set; }

    public bool IsWithdrawn => withdrawal.IsWithdrawn;

    public bool IsDerated => supplying.CapWatts is not null || charging.CapWatts is not null;

    public bool IsStuck => stuckWatts is not null;

    /// <summary>How long a measurement stands for the present. It outlasts a lost frame and its second try.</summary>
    private TimeSpan MaxReadingAge => TimeSpan.FromSeconds(3) + (2 * spec.Converter.ReplyTimeout);

    /// <summary>The last reading, without its measurements once they are old, as on a crowded bus.</summary>
    public ConverterReading? ReadingAt(TimeSpan now)
    {
        if (LastReading is not { } last || now - readAt <= MaxReadingAge)
        {
            return LastReading;
        }

        var warning = last.MeasuredWatts is null ? last.Warning : "Its readings are late, so its power is unknown.";
        return new(last.Resource) { Warning = warning };
    }

    /// <param name="infersAvailability">Whether a cap stands for what PV has available, and so is no fault.</param>
    public string? Fault(Bounds healthy, bool infersAvailability)
    {
        if (IsWithdrawn)
        {
            return withdrawal.Fault;
        }

        if (IsStuck)
        {
            return "It does not follow its reference, so it is counted at what it is measured to do, within its limits.";
        }

        if (!infersAvailability && Achievable(healthy) != healthy)
        {
            return "It has given less than was asked, so it is derated.";
        }

        return null;
    }

    /// <param name="askedWatts">The setpoint of the moment.</param>
    public void Observe(
        TimeSpan now,
        ConverterReading reading,
        bool isAsleep,
        double askedWatts,
        double healthyShareWatts,
        Bounds healthy,
        bool infersAvailability,
        in DeratingThresholds thresholds)
    {
        LastReading = reading;
        readAt = now;
        withdrawal.Observe(now, reading.Fault);
        if (IsWithdrawn)
        {
            // What comes back may be another converter altogether, so all that was learnt is dropped.
            supplying.Reset();
            charging.Reset();
            stuckWatts = null;
            stallDetector.Reset();
            return;
        }

        if (reading.MeasuredWatts is null && !isAsleep)
        {
            stallDetector.Reset();
            return;
        }

        var watts = reading.MeasuredWatts ?? 0;
        measuredAt = now;
        var stall = stallDetector.Observe(now, askedWatts, watts, thresholds);
        var suppliesTooMuch = watts > Math.Max(askedWatts, 0) + thresholds.ToleranceWatts;
        var chargesTooMuch = watts < Math.Min(askedWatts, 0) - thresholds.ToleranceWatts;
        var doesTooMuch = suppliesTooMuch || chargesTooMuch;
        if (doesTooMuch)
        {
            ObserveExcess(watts, hasStalled: stall != Miss.None, thresholds);
        }
        else
        {
            stuckWatts = null;
        }

        var stallsSupplying = stall == Miss.Below && !doesTooMuch;
        var stallsCharging = stall == Miss.Above && !doesTooMuch;
        supplying.Observe(now, watts, stallsSupplying, healthyShareWatts, healthy.MaxWatts, isCapNormal: infersAvailability, thresholds);
        charging.Observe(now, -watts, stallsCharging, -healthyShareWatts, -healthy.MinWatts, isCapNormal: false, thresholds);
    }

    /// <summary>Drops what measurements no longer bear out, whether the readings lack the power or none come.</summary>
    public void Expire(TimeSpan now)
    {
        if (now - measuredAt > MaxReadingAge)
        {
            stuckWatts = null;
        }

        supplying.Expire(now);
        charging.Expire(now);
    }

    /// <summary>The limits that the converter can keep to.</summary>
    public Bounds Achievable(Bounds healthy)
    {
        if (IsWithdrawn)
        {
            return new(0, 0);
        }

        if (stuckWatts is { } watts)
        {
            return new(watts, watts);
        }

        var caps = new Bounds(-charging.CapWatts ?? double.MinValue, supplying.CapWatts ?? double.MaxValue);
        return new(caps.Clamp(healthy.MinWatts), caps.Clamp(healthy.MaxWatts));
    }

    /// <summary>The limits to offer, so that a derated resource is given the lesser of its cap and its healthy share.</summary>
    /// <param name="overcountedWatts">
    /// How far the fleet counts on the node for more than that, as just after the demand has risen. Until it no longer does, the cap
    /// itself is offered.
    /// </param>
    public Bounds Offered(Bounds healthy, double healthyShareWatts, double overcountedWatts, in DeratingThresholds thresholds)
    {
        var achievable = Achievable(healthy);
        if (IsStuck || !IsDerated)
        {
            return achievable;
        }

        var startWatts = healthy.Clamp(0);
        var isChargingOvercounted = overcountedWatts < -thresholds.StepWatts / 2;
        var isSupplyOvercounted = overcountedWatts > thresholds.StepWatts / 2;
        var minWatts = achievable.MinWatts;
        var maxWatts = achievable.MaxWatts;
        if (!isChargingOvercounted)
        {
            minWatts = Math.Min(minWatts, -charging.OfferedWatts(-startWatts, -healthyShareWatts, -healthy.MinWatts));
        }

        if (!isSupplyOvercounted)
        {
            maxWatts = Math.Max(maxWatts, supplying.OfferedWatts(startWatts, healthyShareWatts, healthy.MaxWatts));
        }

        return new(minWatts, maxWatts);
    }

    /// <summary>What to ask beyond <paramref name="shareWatts"/>, to find out whether a cap has lifted.</summary>
    /// <param name="level">The fleet's <see cref="FleetDispatch.Level"/>.</param>
    public double ProbeWatts(
        TimeSpan now, double shareWatts, double healthyShareWatts, Bounds healthy, double level, in DeratingThresholds thresholds)
    {
        var usedRangeWatts = Math.Abs(shareWatts - healthy.Clamp(0));
        var supplyShortfallWatts = usedRangeWatts * Math.Max(0, level - 1);
        var chargingShortfallWatts = usedRangeWatts * Math.Max(0, -level);
        var moreSupplyWatts = supplying.ProbeWatts(now, shareWatts, healthyShareWatts, supplyShortfallWatts, thresholds);
        var moreChargingWatts = charging.ProbeWatts(now, -shareWatts, -healthyShareWatts, chargingShortfallWatts, thresholds);
        return moreSupplyWatts - moreChargingWatts;
    }

    /// <summary>A converter that does too much is stuck once it has stalled. From then on it is counted anew whenever it moves.</summary>
    private void ObserveExcess(double watts, bool hasStalled, in DeratingThresholds thresholds)
    {
        var becomesStuck = !IsStuck && hasStalled;
        var hasMoved = stuckWatts is { } countedWatts && Math.Abs(watts - countedWatts) > thresholds.StepWatts / 2;
        if (becomesStuck || hasMoved)
        {
            // A meter that reads high must not drive the rest of the fleet further than this resource could.
            stuckWatts = Math.Clamp(watts, Math.Min(0, spec.MinWatts), Math.Max(0, spec.MaxWatts));
        }
    }
}
