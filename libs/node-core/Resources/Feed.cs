using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes.Resources;

/// <summary>What profiles, users and its converter state about a resource, and the limits that follow if it is healthy.</summary>
internal sealed class Feed(ResourceSpec spec)
{
    /// <summary>A battery's range shrinks from all to nothing between these distances from empty, or from full.</summary>
    private const double TaperStartPercent = 10;
    private const double TaperEndPercent = 2;

    private Perishable power;
    private Perishable minWatts;
    private Perishable maxWatts;
    private Perishable socPercent;
    private double? lastSocPercent;

    /// <summary>Whether a profile or a user is relied on for what PV has available, or for what a load draws.</summary>
    public bool ExpectsWatts => spec.Profile is not null || power.Last is not null;

    public bool IsStale(TimeSpan now) => ExpectsWatts && power.At(now) is null;

    /// <returns>Why the update makes no sense for this resource, or null if it was taken.</returns>
    public string? Set(ResourceUpdate update, TimeSpan now)
    {
        var watts = update.Watts ?? (spec.Kind == ResourceKind.Load ? update.LoadW : update.AvailableW);
        if (spec.Kind is ResourceKind.Battery or ResourceKind.Generator && watts is not null)
        {
            return "a battery or generator takes min_w, max_w and soc_percent.";
        }

        if (spec.Kind == ResourceKind.Load ? watts is null || update.AvailableW is not null : update.LoadW is not null)
        {
            return "load_w is for a load, and is all that a load takes.";
        }

        var until = now + spec.StaleAfter;
        power.Set(watts, until);
        minWatts.Set(update.MinW, until);
        maxWatts.Set(update.MaxW, until);
        socPercent.Set(update.SocPercent, until);
        lastSocPercent = update.SocPercent ?? lastSocPercent;
        return null;
    }

    public void Report(ConverterReading reading) => lastSocPercent = reading.SocPercent ?? lastSocPercent;

    /// <summary>What a profile or a user says that PV could give.</summary>
    public double? SunWatts(TimeSpan now) =>
        spec.Kind == ResourceKind.Pv && ExpectsWatts ? Math.Clamp(power.At(now) ?? 0, 0, spec.MaxWatts) : null;

    /// <summary>An update may narrow the fleet file's maximum, never widen it.</summary>
    public double AllowedWatts(TimeSpan now) => Math.Clamp(maxWatts.At(now) ?? spec.MaxWatts, Math.Min(0, spec.MinWatts), spec.MaxWatts);

    public double? SocPercent(TimeSpan now, ConverterReading? reading) => socPercent.At(now) ?? reading?.SocPercent;

    /// <summary>What a load is said to draw, be that within its limits or not. Null once that is stale.</summary>
    public double? DrawnWatts(TimeSpan now) => ExpectsWatts ? power.At(now) : spec.LoadWatts;

    public string? Warning(TimeSpan now, ConverterReading? reading) => spec.Kind switch
    {
        ResourceKind.Load when DrawnWatts(now) is { } watts && watts != CountedLoad(watts) =>
            "What it is said to draw is negative or above its max_w, so it is counted at that limit.",
        ResourceKind.Battery when SocPercent(now, reading) is null && lastSocPercent is not null =>
            "Its state of charge is stale, so its range follows the last that was known.",
        _ => null,
    };

    public Bounds BoundsAt(TimeSpan now, ConverterReading? reading)
    {
        if (spec.Kind == ResourceKind.Load)
        {
            var drawn = CountedLoad(DrawnWatts(now) ?? spec.LoadWatts);
            return new(-drawn, -drawn);
        }

        var max = AllowedWatts(now);
        max = Math.Min(max, Math.Min(SunWatts(now) ?? max, reading?.AvailableWatts ?? max));

        // A generator cannot run below its minimum, so a lower limit stops it.
        max = spec.Kind != ResourceKind.Pv && max < spec.MinWatts ? 0 : max;
        var min = spec is { Kind: ResourceKind.Pv, Curtail: false }
            ? max
            : Math.Min(max, Math.Max(spec.MinWatts, minWatts.At(now) ?? spec.MinWatts));

        // An empty battery does not fill because its feed has stopped, or because a reading leaves its charge out.
        if (spec.Kind != ResourceKind.Battery || (SocPercent(now, reading) ?? lastSocPercent) is not { } charge)
        {
            return new(min, max);
        }

        var tapered = new Bounds(Math.Min(0, spec.MinWatts) * Taper(100 - charge), Math.Max(0, spec.MaxWatts) * Taper(charge));
        return new(tapered.Clamp(min), tapered.Clamp(max));
    }

    private static double Taper(double roomPercent) =>
        Math.Clamp((roomPercent - TaperEndPercent) / (TaperStartPercent - TaperEndPercent), 0, 1);

    private double CountedLoad(double watts) => Math.Clamp(watts, 0, spec.MaxWatts > 0 ? spec.MaxWatts : double.MaxValue);
}
