using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes.Resources;

namespace Apportion.Control.Nodes.Units;

/// <summary>Starts and stops a resource that is either off, or on at its <c>on_min_w</c> or more.</summary>
/// <remarks>
/// A diesel of 8000 W with a least load of 2400 W offers nothing while it is off. Told to start, it is asked for 2400 W, but still offers
/// nothing, so the others go on serving the demand. Once it is seen to give power it offers 2400 to 8000 W, like a generator that must
/// run. Told to stop, it offers nothing again, but keeps its power until a cycle has counted that and the others take over.
/// </remarks>
internal sealed class Unit(UnitSpec spec, ResourceSpec resource)
{
    /// <summary>A unit is taken to be on while it does this share of its least power. A heater on a weak grid never does all.</summary>
    private const double OnShare = 0.5;

    /// <summary>A load that is given up in this tier or before runs only on surplus.</summary>
    private const int SurplusTier = 2;

    /// <summary>What a start may take beyond <c>start_s</c> and the converter's own delays.</summary>
    private static readonly TimeSpan StartMargin = TimeSpan.FromSeconds(10);

    /// <summary>A unit drops its power at once, and those that take it over need a moment to rise.</summary>
    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(0.5);

    private static readonly TimeSpan MaxHandoverTime = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan MinRetryDelay = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan MaxRetryDelay = TimeSpan.FromMinutes(30);

    /// <summary>A unit that has run for this long is no longer held to have failed before.</summary>
    private static readonly TimeSpan FailureResetAfter = TimeSpan.FromMinutes(2);

    private Bounds available;
    private int sign = 1;
    private TimeSpan since;
    private TimeSpan heldUntil;
    private int starts;
    private int failures;
    private double lastWatts;
    private bool cycleLeavesItOut;
    private TimeSpan? handedOverAt;

    public UnitState State { get; private set; }

    /// <summary>What the decision still counts on a stopping unit for, although it is in no offer.</summary>
    public double HandoverWatts => State == UnitState.Stopping && handedOverAt is null ? lastWatts : 0;

    /// <summary>What it is asked for while it starts or stops. Null in the other states.</summary>
    public double? TransitionWatts => State switch
    {
        UnitState.Starting => OnMinWatts,
        UnitState.Stopping => lastWatts,
        _ => null,
    };

    /// <summary>The limits that the fleet may count on.</summary>
    public Bounds Bounds
    {
        get
        {
            if (State != UnitState.Running)
            {
                return default;
            }

            var leastWatts = available.Clamp(OnMinWatts);
            return Draws ? new(available.MinWatts, leastWatts) : new(leastWatts, available.MaxWatts);
        }
    }

    public string? Fault => State == UnitState.Failed && !Draws ? "It gave no power when it was asked to run, so it is passed over." : null;

    /// <summary>A car that is not plugged in, or a heater whose thermostat is satisfied, is not at fault.</summary>
    public string? Warning => State == UnitState.Failed && Draws ? "It drew no power when it was switched on, and is tried again." : null;

    private double OnMinWatts => sign * spec.OnMinWatts;

    private bool Draws => sign < 0;

    private bool IsOn => State is UnitState.Starting or UnitState.Running or UnitState.Stopping;

    private TimeSpan StartTimeout
    {
        get
        {
            var converter = resource.Converter;
            var rampSeconds = Math.Min(spec.OnMinWatts / converter.RampWattsPerSecond ?? 0, TimeSpan.SecondsPerHour);
            return spec.StartTime + converter.Delay + converter.MinInterval + TimeSpan.FromSeconds(rampSeconds) + StartMargin;
        }
    }

    /// <summary>
    /// Trying a load on surplus costs nothing. Each try of an engine drains its starter's battery, and an engine may be started for a load
    /// of a later tier.
    /// </summary>
    private TimeSpan RetryDelay => Draws && resource.DrawTier <= SurplusTier
        ? MinRetryDelay
        : Times.Earliest(MaxRetryDelay, MinRetryDelay * Math.Pow(2, Math.Min(failures - 1, 10)));

    /// <param name="available">The limits that it would have if it could run at any power.</param>
    /// <param name="referenceWatts">Its last reference.</param>
    public void Advance(TimeSpan now, UnitOrder order, Bounds available, ConverterHealth health, double referenceWatts)
    {
        this.available = health.IsWithdrawn ? default : available;
        var hasJustStarted = State == UnitState.Starting || (State == UnitState.Running && now - since < FailureResetAfter);
        if (health.IsWithdrawn && hasJustStarted)
        {
            // An engine's controller that reports a fault at each start, and then clears it, must not have it cranked again and again.
            Fail(now);
        }
        else if (IsOn && !CanRun(sign))
        {
            // A full battery, a lost converter or a user's limit ends a run whatever its least time.
            SwitchOff(now);
        }

        var isOrderedOff = order.Sign != sign && now >= heldUntil;
        switch (State)
        {
            case UnitState.Off when order.MayStart && now >= heldUntil && CanRun(order.Sign):
                sign = order.Sign;
                Enter(UnitState.Starting, now, spec.MinOnTime > TimeSpan.Zero ? TimeSpan.MaxValue : now);
                break;
            case UnitState.Starting when isOrderedOff:
                SwitchOff(now);
                break;
            case UnitState.Starting:
                AwaitPower(now, health.ReadingAt(now)?.MeasuredWatts);
                break;
            case UnitState.Running when !health.IsStuck && Reach(health.Achievable(Bounds), sign) < OnShare * spec.OnMinWatts:
                Fail(now);
                break;
            case UnitState.Running when isOrderedOff:
                lastWatts = Bounds.Clamp(referenceWatts);
                Enter(UnitState.Stopping, now, TimeSpan.MaxValue);
                break;
            case UnitState.Running when now - since >= FailureResetAfter:
                failures = 0;
                break;
            case UnitState.Stopping when now - handedOverAt >= Overlap || now - since >= MaxHandoverTime:
                SwitchOff(now);
                break;
            case UnitState.Failed when now >= heldUntil:
                Enter(UnitState.Off, now, now);
                break;
        }
    }

    /// <summary>Ends a handover when a cycle is decided that the node joined after the unit left its offer.</summary>
    public void Follow(ConsensusEvent consensusEvent, TimeSpan now)
    {
        cycleLeavesItOut |= consensusEvent is CycleJoined;
        if (State == UnitState.Stopping && consensusEvent is CycleDecided && cycleLeavesItOut)
        {
            handedOverAt ??= now;
        }
    }

    public void SwitchOff(TimeSpan now) => Enter(UnitState.Off, now, now + spec.MinOffTime);

    public UnitStatus Status(TimeSpan now) => new()
    {
        State = State,
        Draws = Draws,
        Held = now < heldUntil,
        OnMinW = spec.OnMinWatts,
        MinW = available.MinWatts,
        MaxW = available.MaxWatts,
        Starts = starts,
        Failures = failures,
    };

    private static double Reach(Bounds bounds, int sign) => sign < 0 ? -bounds.MinWatts : bounds.MaxWatts;

    private bool CanRun(int sign) => Reach(available, sign) >= spec.OnMinWatts;

    /// <param name="measuredWatts">Null if its converter does not tell, and then <c>start_s</c> is taken on trust.</param>
    private void AwaitPower(TimeSpan now, double? measuredWatts)
    {
        var isRunning = measuredWatts is { } watts ? sign * watts >= OnShare * spec.OnMinWatts : now - since >= spec.StartTime;
        if (isRunning)
        {
            starts++;
            Enter(UnitState.Running, now, now + spec.MinOnTime);
        }
        else if (now - since >= StartTimeout)
        {
            Fail(now);
        }
    }

    private void Fail(TimeSpan now)
    {
        failures++;
        Enter(UnitState.Failed, now, now + Times.Latest(spec.MinOffTime, RetryDelay));
    }

    private void Enter(UnitState state, TimeSpan now, TimeSpan heldUntil)
    {
        State = state;
        since = now;
        this.heldUntil = heldUntil;
        cycleLeavesItOut = false;
        handedOverAt = null;
    }
}
