using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes.Resources;

/// <summary>What profiles, users and its converter state about a resource, and the limits that follow if it is healthy.</summary>
internal sealed class ResourceInputs(ResourceSpec spec, Plausibility plausibility)
{
    private ExpiringValue power;
    private ExpiringValue minWatts;
    private ExpiringValue maxWatts;
    private ExpiringValue socPercent;
    private ExpiringValue costPerKwh;
    private double? lastSocPercent;

    /// <summary>What was impossible in the last update. The value before it still counts until it goes stale.</summary>
    private string? impossible;

    /// <summary>The last that its own reading gave. If that is unknown, the value before it counts in the same way.</summary>
    private ResourceReading? lastRead;

    /// <summary>Whether a profile, a reading or a user is relied on for what PV has available, or for what a load draws.</summary>
    public bool ExpectsWatts => spec.Profile is not null || lastRead is not null || power.HasBeenSet;

    public string? Fault(TimeSpan now)
    {
        var isStale = ExpectsWatts && power.At(now) is null;
        return lastRead?.Problem ?? (isStale ? $"No fresh value has come from its {(lastRead is null ? "profile" : "reading")}." : null);
    }

    /// <returns>Why the update or a value in it makes no sense for this resource, or null if all was taken.</returns>
    public string? Set(ResourceUpdate update, TimeSpan now)
    {
        var isLoad = spec.Kind == ResourceKind.Load;
        var watts = update.Watts ?? (isLoad ? update.LoadW : update.AvailableW);
        if (spec.Kind is ResourceKind.Battery or ResourceKind.Generator && watts is not null)
        {
            return "a battery or generator takes min_w, max_w, soc_percent and cost_per_kwh.";
        }

        if (spec.Kind == ResourceKind.FlexibleLoad)
        {
            return SetFlexibleLoad(update, now);
        }

        var isWrongForLoad = isLoad && (watts is null || update.AvailableW is not null || update.CostPerKwh is not null);
        var isOnlyForLoad = !isLoad && update.LoadW is not null;
        if (isWrongForLoad || isOnlyForLoad)
        {
            return "load_w is for a load, and is all that a load takes.";
        }

        update = plausibility.Screen(update, out impossible);
        var until = now + spec.StaleAfter;
        power.Set(update.Watts ?? update.LoadW ?? update.AvailableW, until);
        minWatts.Set(update.MinW, until);
        maxWatts.Set(update.MaxW, until);
        socPercent.Set(update.SocPercent, until);
        costPerKwh.Set(update.CostPerKwh, until);
        lastSocPercent = update.SocPercent ?? lastSocPercent;
        return impossible;
    }

    public void Report(ResourceReading reading, TimeSpan now)
    {
        lastRead = reading;
        power.Set(plausibility.Screen(new ResourceUpdate { Watts = reading.Watts }, out impossible).Watts, now + reading.StaleAfter);
    }

    public void Report(ConverterReading reading) => lastSocPercent = reading.SocPercent ?? lastSocPercent;

    /// <summary>What a profile or a user says that PV could give.</summary>
    public double? AvailableWatts(TimeSpan now) =>
        spec.Kind == ResourceKind.Pv && ExpectsWatts ? Math.Clamp(power.At(now) ?? 0, 0, spec.MaxWatts) : null;

    /// <summary>An update may narrow the fleet file's maximum, never widen it.</summary>
    public double AllowedWatts(TimeSpan now) => Math.Clamp(maxWatts.At(now) ?? spec.MaxWatts, Math.Min(0, spec.MinWatts), spec.MaxWatts);

    public double? SocPercent(TimeSpan now, ConverterReading? reading) => socPercent.At(now) ?? reading?.SocPercent;

    /// <summary>The last known charge stands, since an empty battery does not fill because its readings have stopped.</summary>
    public double? LastKnownSocPercent(TimeSpan now, ConverterReading? reading) => SocPercent(now, reading) ?? lastSocPercent;

    public double CostPerKwh(TimeSpan now) => costPerKwh.At(now) ?? spec.CostPerKwh;

    /// <summary>What a load is said to draw, be that within its limits or not. Null if that is stale, impossible or unread.</summary>
    public double? DrawnWatts(TimeSpan now) => (impossible ?? lastRead?.Problem) is null ? LastDrawnWatts(now) : null;

    public string? Warning(TimeSpan now, ConverterReading? reading) => impossible ?? spec.Kind switch
    {
        ResourceKind.Load when DrawnWatts(now) is { } watts && watts != CountedLoadWatts(watts) =>
            "What it is said to draw is negative or above its max_w, so it is counted at that limit.",
        ResourceKind.Battery when SocPercent(now, reading) is null && lastSocPercent is not null =>
            "Its state of charge is stale, so its range follows the last that was known.",
        _ => null,
    };

    public Bounds HealthyBounds(TimeSpan now, ConverterReading? reading)
    {
        if (spec.Kind == ResourceKind.Load)
        {
            var drawn = CountedLoadWatts(LastDrawnWatts(now) ?? spec.LoadWatts);
            return new(-drawn, -drawn);
        }

        var max = MaxWatts(now, reading);
        var bounds = new Bounds(MinWatts(now, max), max);
        if (spec.Kind != ResourceKind.Battery || LastKnownSocPercent(now, reading) is not { } percent)
        {
            return bounds;
        }

        var dischargeShare = Taper(percent - BatteryTaper.ShiftPercent(spec.ReservePercent));
        var tapered = new Bounds(Math.Min(0, spec.MinWatts) * Taper(100 - percent), Math.Max(0, spec.MaxWatts) * dischargeShare);
        return new(tapered.Clamp(bounds.MinWatts), tapered.Clamp(bounds.MaxWatts));
    }

    private double? LastDrawnWatts(TimeSpan now) => ExpectsWatts ? power.At(now) : spec.LoadWatts;

    /// <summary>As in the fleet file, its <c>max_w</c> is the most that it draws.</summary>
    private string? SetFlexibleLoad(ResourceUpdate update, TimeSpan now)
    {
        if (update is not { MaxW: null or >= 0, MinW: null, Watts: null, LoadW: null, AvailableW: null, SocPercent: null })
        {
            return "a flexible load takes max_w, the most that it may draw, as a positive number, and cost_per_kwh.";
        }

        minWatts.Set(0 - update.MaxW, now + spec.StaleAfter);
        costPerKwh.Set(update.CostPerKwh, now + spec.StaleAfter);
        return null;
    }

    private double MaxWatts(TimeSpan now, ConverterReading? reading)
    {
        var max = AllowedWatts(now);
        max = Math.Min(max, AvailableWatts(now) ?? max);
        max = Math.Min(max, reading?.AvailableWatts ?? max);

        // A generator cannot run below its minimum, so a lower limit stops it.
        var mustStop = spec.Kind != ResourceKind.Pv && max < spec.MinWatts;
        return mustStop ? 0 : max;
    }

    private double MinWatts(TimeSpan now, double max)
    {
        if (spec.Kind == ResourceKind.Pv && !spec.Curtail)
        {
            return max;
        }

        // An update may raise the fleet file's minimum, never lower it.
        var min = Math.Max(spec.MinWatts, minWatts.At(now) ?? spec.MinWatts);
        return Math.Min(max, min);
    }

    private static double Taper(double roomPercent) =>
        Math.Clamp((roomPercent - BatteryTaper.EndPercent) / (BatteryTaper.StartPercent - BatteryTaper.EndPercent), 0, 1);

    private double CountedLoadWatts(double watts) => Math.Clamp(watts, 0, spec.MaxWatts > 0 ? spec.MaxWatts : double.MaxValue);
}
