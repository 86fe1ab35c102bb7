using Apportion.Consensus.Demands;

namespace Apportion.Contracts.Fleets;

/// <summary>The site's connection to the grid.</summary>
public sealed record GridSpec
{
    /// <summary>The most that the site may send to the grid, as a magnitude. Null for no limit.</summary>
    public double? ExportLimitWatts { get; init; }

    /// <summary>The most that the site may draw from the grid, as a magnitude. Null for no limit.</summary>
    public double? ImportLimitWatts { get; init; }

    /// <summary>With a meter, every demand and limit means power at the meter. Without one, it means the fleet's own total.</summary>
    public MeterSpec? Meter { get; init; }
}

/// <summary>What is asked of the fleet while no operator, event or schedule asks for anything.</summary>
/// <param name="IsSelfConsumption">
/// Whether to aim at 0 W only as far as is cheap: tier 4 runs only for the import limit, and PV is curtailed only for the export limit.
/// </param>
public sealed record StandingDemand(double Watts, bool IsSelfConsumption = false)
{
    public static StandingDemand SelfConsumption { get; } = new(0, IsSelfConsumption: true);

    /// <summary>Null leaves <see cref="Fleet.FrequencyCurve"/>.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }
}
