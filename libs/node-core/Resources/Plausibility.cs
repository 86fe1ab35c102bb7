using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes.Resources;

/// <summary>Turns values that a resource cannot have into unknown ones, such as a wrapped register or a slip of the unit.</summary>
/// <remarks>
/// A fleet file may rate a device below what it can do, so a value somewhat beyond the limits is believed. A generator of 1500 W that
/// reports 1700 W is taken at its word. One that reports more than 3000 W, or less than -1500 W, is not.
/// </remarks>
/// <param name="fleetRatedWatts">Asked only for a load without a rating, when it is said to draw more than a megawatt.</param>
internal sealed class Plausibility(ResourceSpec spec, Func<double> fleetRatedWatts)
{
    private const double MinMarginWatts = 100;
    private const double MaxDcLinkVolts = 10_000;

    /// <summary>An array, or the one that a profile was recorded on, may be much larger than the inverter.</summary>
    private const double MaxAvailableInRatings = 10;

    /// <summary>A load without a rating is believed up to the greater of these.</summary>
    private const double UnratedLoadWatts = 1e6;
    private const double UnratedLoadInFleetRatings = 10;

    private double MarginWatts => Math.Max(spec.RatedWatts, MinMarginWatts);

    private double LowestWatts => Math.Min(0, spec.MinWatts) - MarginWatts;

    private double HighestWatts => Math.Max(0, spec.MaxWatts) + MarginWatts;

    /// <param name="problem">A sentence on the first value that was taken out, or null.</param>
    public ConverterReading Screen(ConverterReading reading, out string? problem)
    {
        problem = null;
        var measuredWatts = Keep(reading.MeasuredWatts, IsPower, "A measured power", "W", ref problem);
        if (spec.Kind == ResourceKind.FlexibleLoad && reading.MeasuredWatts > MinMarginWatts)
        {
            measuredWatts = null;
            problem = "It is measured to give power, which a load cannot. What it draws must be negative, as with 'scale: -1' in a map.";
        }

        var availableWatts = Keep(reading.AvailableWatts, IsAvailablePower, "An available power", "W", ref problem);
        var socPercent = Keep(reading.SocPercent, percent => percent is >= 0 and <= 100, "A state of charge", "%", ref problem);
        var volts = Keep(reading.DcLinkVolts, volts => Math.Abs(volts) <= MaxDcLinkVolts, "A DC link voltage", "V", ref problem);
        return problem is null ? reading : reading with
        {
            MeasuredWatts = measuredWatts,
            AvailableWatts = availableWatts,
            SocPercent = socPercent,
            DcLinkVolts = volts,
            Warning = $"{problem} {reading.Warning}".TrimEnd(),
        };
    }

    /// <summary>A limit beyond the rating on its own side narrows nothing, so it is harmless however large it is.</summary>
    /// <inheritdoc cref="Screen(ConverterReading, out string?)"/>
    public ResourceUpdate Screen(ResourceUpdate update, out string? problem)
    {
        problem = null;
        var isLoad = spec.Kind == ResourceKind.Load;
        return update with
        {
            Watts = Keep(update.Watts, isLoad ? IsLoad : IsAvailablePower, isLoad ? "A load" : "An available power", "W", ref problem),
            LoadW = Keep(update.LoadW, IsLoad, "A load", "W", ref problem),
            AvailableW = Keep(update.AvailableW, IsAvailablePower, "An available power", "W", ref problem),
            MinW = Keep(update.MinW, watts => watts <= HighestWatts, "A min_w", "W", ref problem),
            MaxW = Keep(update.MaxW, watts => watts >= LowestWatts, "A max_w", "W", ref problem),
        };
    }

    private static double? Keep(double? value, Func<double, bool> isPossible, string what, string unit, ref string? problem)
    {
        if (value is not { } number || isPossible(number))
        {
            return value;
        }

        problem ??= $"{what} of {number:0.#} {unit} is impossible for this resource, so it is unknown.";
        return null;
    }

    private bool IsPower(double watts) => watts >= LowestWatts && watts <= HighestWatts;

    private bool IsAvailablePower(double watts) => watts >= LowestWatts && watts <= MaxAvailableInRatings * MarginWatts;

    private bool IsLoad(double watts)
    {
        if (spec.MaxWatts > 0)
        {
            return IsPower(watts);
        }

        var magnitude = Math.Abs(watts);
        return magnitude <= UnratedLoadWatts || magnitude <= UnratedLoadInFleetRatings * Math.Max(fleetRatedWatts(), spec.LoadWatts);
    }
}
