using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Plant;

/// <summary>One resource behind its lossless DC-DC converter. Times are in seconds, and voltage is per unit of V*.</summary>
internal sealed class DroopConverter(ResourceSpec resource)
{
    /// <summary>The paper's eta, per unit: the link moves by 5 % for a full rating of difference between P and P*.</summary>
    private const double Droop = 0.05;
    private const int MaxDelayed = 4096;

    /// <summary>A frame or a register may round a reference that is just a unit's least power.</summary>
    private const double UnitRoundingWatts = 1;

    /// <summary>A lag never ends, so this close to the reference counts as there.</summary>
    private const double ArrivedWatts = 0.01;

    private readonly Queue<(double At, double Watts)> delayed = new();
    private readonly double capacityJoules = resource.Kind == ResourceKind.Battery ? (resource.CapacityWattHours ?? 0) * 3600 : 0;
    private double holdEnds = double.PositiveInfinity;
    private double? profileWatts;
    private double targetWatts;
    private double referenceWatts;

    /// <summary>When a unit that has been asked for power is ready to give it. Null while it is off.</summary>
    private double? readyAt;

    public Quirks Quirks { get; set; } = Quirks.None;

    public double RatedWatts { get; } = resource.RatedWatts;

    /// <summary>1 / eta.</summary>
    public double Stiffness => RatedWatts / Droop;

    public double Watts { get; private set; }

    /// <summary>What it has given, less what it has taken.</summary>
    public double Joules { get; private set; }

    /// <summary>From 0 to 1.</summary>
    public double Charge { get; set; } = (resource.InitialSocPercent ?? NodePlant.InitialSocPercent) / 100;

    public bool HasCharge => capacityJoules > 0;

    /// <summary>True until the first reference, and again once a hold has run out: the converter is then switched off.</summary>
    public bool IsSafe { get; private set; } = true;

    public bool IsRamping => referenceWatts != targetWatts;

    /// <summary>The next instant at which something happens with no further command.</summary>
    public double NextEvent(double now)
    {
        var next = Math.Min(holdEnds, delayed.TryPeek(out var first) ? first.At : double.PositiveInfinity);
        if (!HasCharge || Watts == 0)
        {
            return next;
        }

        // A battery also changes by itself when it becomes empty or full.
        var chargeToGo = Watts > 0 ? Charge : Charge - 1;
        return Math.Min(next, now + (chargeToGo * capacityJoules / Watts));
    }

    /// <returns>Whether this disturbs the plant now.</returns>
    public bool Command(double now, Setpoint setpoint, TimeSpan? hold)
    {
        var before = (IsSafe, targetWatts, profileWatts);
        IsSafe = false;
        profileWatts = setpoint.AvailableWatts;
        holdEnds = now + (hold?.TotalSeconds ?? double.PositiveInfinity);
        if (delayed.Count == MaxDelayed)
        {
            delayed.Dequeue();
        }

        var watts = resource.Unit is { } unit ? StartOrStop(unit, now, setpoint.Watts) : setpoint.Watts;
        delayed.Enqueue((Math.Max(now, readyAt ?? now) + Quirks.Delay.TotalSeconds, watts));
        ApplyDueEvents(now);
        return before != (IsSafe, targetWatts, profileWatts);
    }

    /// <summary>Moves P* towards what was asked.</summary>
    public void Follow(double now, double seconds)
    {
        ApplyDueEvents(now);
        var maxStepWatts = Quirks.RampWattsPerSecond * seconds;
        var toGoWatts = Math.Abs(targetWatts - referenceWatts);
        if (Quirks.Lag > TimeSpan.Zero && toGoWatts > ArrivedWatts)
        {
            maxStepWatts = Math.Min(maxStepWatts, toGoWatts * (1 - Math.Exp(-seconds / Quirks.Lag.TotalSeconds)));
        }

        referenceWatts = Math.Clamp(targetWatts, referenceWatts - maxStepWatts, referenceWatts + maxStepWatts);
    }

    /// <summary>Equation 1 solved for P, given that the fast inner loops hold the link at V_ref.</summary>
    public double WattsAt(double overvoltage)
    {
        if (IsSafe || (resource.Unit is not null && referenceWatts == 0))
        {
            return 0;
        }

        var maxWatts = Math.Max(0, resource.MaxWatts) * Quirks.Cap;
        var minWatts = Math.Min(0, resource.MinWatts) * Quirks.Cap;
        if (resource.Kind == ResourceKind.Pv)
        {
            maxWatts = Math.Clamp(Quirks.SunWatts ?? profileWatts ?? maxWatts, 0, maxWatts);
        }

        var isFull = Charge >= 1;
        var isEmpty = Charge <= 0;
        return Math.Clamp(referenceWatts - (Stiffness * overvoltage), isFull ? 0 : minWatts, isEmpty ? 0 : maxWatts);
    }

    public void Deliver(double overvoltage, double seconds)
    {
        Watts = WattsAt(overvoltage);
        Joules += Watts * seconds;
        if (HasCharge)
        {
            Charge = Math.Clamp(Charge - (Watts * seconds / capacityJoules), 0, 1);
        }
    }

    /// <returns>The power that the unit takes this for: asked for less than its least, it stops.</returns>
    private double StartOrStop(UnitSpec unit, double now, double watts)
    {
        if (Math.Abs(watts) >= unit.OnMinWatts - UnitRoundingWatts)
        {
            readyAt ??= now + unit.StartTime.TotalSeconds;
            return watts;
        }

        if (readyAt > now)
        {
            delayed.Clear();
        }

        readyAt = null;
        return 0;
    }

    private void ApplyDueEvents(double now)
    {
        while (delayed.TryPeek(out var next) && next.At <= now)
        {
            delayed.Dequeue();
            if (Math.Abs(next.Watts - targetWatts) >= Quirks.DeadbandWatts)
            {
                targetWatts = next.Watts;
            }
        }

        if (holdEnds <= now)
        {
            delayed.Clear();
            IsSafe = true;
            readyAt = null;
            targetWatts = 0;
            referenceWatts = 0;
            holdEnds = double.PositiveInfinity;
        }
    }
}
