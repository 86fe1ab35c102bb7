using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What one battery can still give, or still take. Watts and watt-hours are magnitudes.</summary>
/// <param name="Watts">Its limit of the moment.</param>
/// <param name="WattHours">Until its range has tapered to nothing.</param>
/// <param name="TaperHours">The energy over which its range tapers, in hours at its rating.</param>
internal readonly record struct StoredEnergy(double Watts, double WattHours, double TaperHours)
{
    /// <summary>Null unless its charge and its capacity are known.</summary>
    public static StoredEnergy? ToGive(ResourceStatus battery, ResourceSpec spec) =>
        Of(battery.Unit?.MaxW ?? battery.MaxW, spec.MaxWatts, battery.SocPercent, spec.CapacityWattHours);

    /// <inheritdoc cref="ToGive"/>
    public static StoredEnergy? ToTake(ResourceStatus battery, ResourceSpec spec) =>
        Of(-(battery.Unit?.MinW ?? battery.MinW), -spec.MinWatts, 100 - battery.SocPercent, spec.CapacityWattHours);

    /// <summary>The steady power that it can keep up for so long.</summary>
    /// <remarks>
    /// A battery of 5000 W and 10 kWh tapers over 800 Wh, which is 0.16 h at its rating. So to give 1000 W it must still hold 160 Wh.
    /// With 1160 Wh it can give 1000 W for one hour, which is 1160 Wh / (0.16 h + 1 h).
    /// </remarks>
    public double WattsFor(double hours) => Math.Min(Watts, WattHours / (TaperHours + hours));

    private static StoredEnergy? Of(double watts, double ratedWatts, double? roomPercent, double? capacityWattHours)
    {
        if (roomPercent is not { } percent || capacityWattHours is not { } capacity || ratedWatts <= 0)
        {
            return null;
        }

        var taperWattHours = capacity * (BatteryTaper.StartPercent - BatteryTaper.EndPercent) / 100;
        return new(Math.Max(0, watts), capacity * Math.Max(0, percent - BatteryTaper.EndPercent) / 100, taperWattHours / ratedWatts);
    }
}
