namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What the fleet's references should add up to if it could give any power, and so what its units are started for.</summary>
/// <param name="Watts">Within the limits. Null without a demand.</param>
/// <param name="MinWatts">What the fleet must give to keep the import limit.</param>
/// <param name="MaxWatts">What it may give and keep the export limit.</param>
internal sealed record FleetAim(
    double? Watts, bool IsSelfConsumption = false, double MinWatts = double.NegativeInfinity, double MaxWatts = double.PositiveInfinity)
{
    private const int FirstTier = 1;
    private const int LastResortTier = 4;

    /// <summary>What a frequency curve adds to <see cref="Watts"/> at the moment.</summary>
    public double ResponseWatts { get; init; }

    /// <summary>Whether a resource of this tier only keeps the import limit, since the site would rather buy from the grid.</summary>
    public bool ComesAfterGrid(int tier) => Watts is null || (IsSelfConsumption && tier == LastResortTier);

    /// <summary>The total up to which a unit of this tier supplies, or is given up.</summary>
    public double WattsFor(int tier) => Watts is { } watts && !ComesAfterGrid(tier) ? watts : MinWatts;

    /// <summary>As <see cref="WattsFor"/>, but in self-consumption a load of tier 1 takes only what would be curtailed.</summary>
    public double WattsForLoad(int tier) => IsSelfConsumption && tier == FirstTier ? MaxWatts : WattsFor(tier);
}
