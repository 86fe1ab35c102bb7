using Apportion.Consensus.Demands;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>What is asked of the fleet now, by whom, and within which limits.</summary>
/// <param name="Source">Null when nobody asks for anything.</param>
/// <param name="Watts">As it was asked, and so not yet held within <paramref name="Limits"/>. Null for no demand.</param>
/// <param name="IsSelfConsumption">Whether the demand is the standing <c>self-consumption</c>, whose watts are 0.</param>
/// <param name="LeaseLimit">The uptime beyond which no lease of this demand may reach.</param>
public sealed record DemandTarget(DemandSource? Source, double? Watts, bool IsSelfConsumption, PowerLimits Limits, TimeSpan LeaseLimit)
{
    /// <summary>As it was asked, like <see cref="Watts"/>. Null without a demand.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }
}

/// <summary>What a utility's OpenADR events ask now.</summary>
/// <param name="Watts">Null if they set no power.</param>
/// <param name="EndAt">The uptime at which the set-point ends. Null if it has no end.</param>
/// <param name="IsFollowed">Whether another set-point holds from then on.</param>
public readonly record struct UtilityRequest(double? Watts, TimeSpan? EndAt, bool IsFollowed, PowerLimits Limits);

/// <summary>The most that the site may export and import, as magnitudes. Null for no limit.</summary>
public readonly record struct PowerLimits(double? ExportWatts, double? ImportWatts)
{
    /// <summary>The tighter of two limits, in each direction.</summary>
    public PowerLimits NarrowedBy(PowerLimits other) =>
        new(Tighter(ExportWatts, other.ExportWatts), Tighter(ImportWatts, other.ImportWatts));

    private static double? Tighter(double? one, double? other) => one is null || other < one ? other : one;
}
