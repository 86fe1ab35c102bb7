using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What one battery can still give, or still take. Watts and watt-hours are magnitudes.</summary>
/// <param name="Watts">Its limit of the moment.</param>
/// <param name="WattHours">Until its range has tapered to nothing.</param>
/// <param name="TaperWattHours">The energy over which its range tapers.</param>
internal readonly record struct StoredEnergy(double Watts, double RatedWatts, double WattHours, double TaperWattHours)
{
    /// <summary>How long it lasts at its rating until it begins to taper.</summary>
    public double FullPowerHours => Math.Max(0, WattHours - TaperWattHours) / RatedWatts;

    private double TaperHours => TaperWattHours / RatedWatts;

    /// <summary>Null unless its charge and its capacity are known.</summary>
    public static StoredEnergy? ToGive(ResourceStatus battery, ResourceSpec spec)
    {
        var percent = battery.SocPercent - BatteryTaper.ShiftPercent(spec.ReservePercent);
        return Of(battery.Unit?.MaxW ?? battery.MaxW, spec.MaxWatts, percent, spec.CapacityWattHours);
    }

    /// <inheritdoc cref="ToGive"/>
    public static StoredEnergy? ToTake(ResourceStatus battery, ResourceSpec spec) =>
        Of(-(battery.Unit?.MinW ?? battery.MinW), -spec.MinWatts, 100 - battery.SocPercent, spec.CapacityWattHours);

    /// <summary>The steady power that it can keep up for so long.</summary>
    /// <remarks>
    /// A battery of 5000 W and 10 kWh tapers over 800 Wh, which is 0.16 h at its rating. So to give 1000 W it must still hold 160 Wh.
    /// With 1160 Wh it can give 1000 W for one hour, which is 1160 Wh / (0.16 h + 1 h).
    /// </remarks>
    public double WattsFor(double hours) => Math.Min(Watts, WattHours / (TaperHours + hours));

    /// <summary>The power that it can keep up for so long without tapering, and so while it can still take a step of the load.</summary>
    public double FirmWattsFor(double hours) => Math.Clamp((WattHours - TaperWattHours) / hours, 0, Watts);

    public StoredEnergy Less(double wattHours) => this with { WattHours = WattHours - wattHours };

    private static StoredEnergy? Of(double watts, double ratedWatts, double? roomPercent, double? capacityWattHours)
    {
        if (roomPercent is not { } percent || capacityWattHours is not { } capacity || ratedWatts <= 0)
        {
            return null;
        }

        var taperWattHours = capacity * (BatteryTaper.StartPercent - BatteryTaper.EndPercent) / 100;
        return new(Math.Max(0, watts), ratedWatts, capacity * Math.Max(0, percent - BatteryTaper.EndPercent) / 100, taperWattHours);
    }
}
