using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>What is asked of the fleet now, by whom, and within which limits.</summary>
/// <param name="Source">Null when nobody asks for anything.</param>
/// <param name="Watts">As it was asked, and so not yet held within <paramref name="Limits"/>. Null for no demand.</param>
/// <param name="IsSelfConsumption">Whether the demand is the standing <c>self-consumption</c>, whose watts are 0.</param>
/// <param name="LeaseLimit">The uptime beyond which no lease of this demand may reach.</param>
public sealed record DemandTarget(DemandSource? Source, double? Watts, bool IsSelfConsumption, PowerLimits Limits, TimeSpan LeaseLimit);

/// <summary>The most that the site may export and import, as magnitudes. Null for no limit.</summary>
public readonly record struct PowerLimits(double? ExportWatts, double? ImportWatts)
{
    /// <summary>The tighter of two limits, in each direction.</summary>
    public PowerLimits NarrowedBy(PowerLimits other) =>
        new(Tighter(ExportWatts, other.ExportWatts), Tighter(ImportWatts, other.ImportWatts));

    private static double? Tighter(double? one, double? other) => one is null || other < one ? other : one;
}
