namespace Apportion.Consensus.Offers;

/// <summary>What a node, or one resource, can give: a floor, and above it a range in each priority tier.</summary>
/// <param name="FloorWatts">All minima less local load: the paper's pi-min, and its equation 2.</param>
public readonly record struct Offer(
    double FloorWatts, double Tier1Watts = 0, double Tier2Watts = 0, double Tier3Watts = 0, double Tier4Watts = 0)
{
    public const int Tiers = 4;

    public double RangeWatts => Tier1Watts + Tier2Watts + Tier3Watts + Tier4Watts;

    /// <summary>The paper's pi-max.</summary>
    public double MaxWatts => FloorWatts + RangeWatts;

    /// <summary>The range in a tier, counted from 1.</summary>
    public double this[int tier] => tier switch
    {
        1 => Tier1Watts,
        2 => Tier2Watts,
        3 => Tier3Watts,
        4 => Tier4Watts,
        _ => throw new ArgumentOutOfRangeException(nameof(tier)),
    };

    public static Offer operator +(Offer a, Offer b) => new(
        a.FloorWatts + b.FloorWatts,
        a.Tier1Watts + b.Tier1Watts,
        a.Tier2Watts + b.Tier2Watts,
        a.Tier3Watts + b.Tier3Watts,
        a.Tier4Watts + b.Tier4Watts);

    public static Offer InTier(int tier, double rangeWatts) =>
        new(0, tier == 1 ? rangeWatts : 0, tier == 2 ? rangeWatts : 0, tier == 3 ? rangeWatts : 0, tier == 4 ? rangeWatts : 0);

    /// <summary>
    /// Theorem 3.1, tier by tier: what <paramref name="part"/> of this offer gives when the whole is to give
    /// <paramref name="totalWatts"/>. Tiers fill in order, and within one every part gives the same fraction.
    /// </summary>
    public double ShareOf(Offer part, double totalWatts)
    {
        var watts = part.FloorWatts;
        var remainingWatts = totalWatts - FloorWatts;
        for (var tier = 1; tier <= Tiers && remainingWatts > 0; tier++)
        {
            var tierIsFull = remainingWatts >= this[tier];
            watts += tierIsFull ? part[tier] : part[tier] * remainingWatts / this[tier];
            remainingWatts -= this[tier];
        }

        return watts;
    }

    /// <summary>Whether the change is worth a cycle: more than 1 W, or 0.01 % of the range if that is larger.</summary>
    public bool DiffersFrom(Offer counted)
    {
        var thresholdWatts = Math.Max(1, 1e-4 * counted.RangeWatts);
        var change = FloorWatts - counted.FloorWatts;
        for (var tier = 1; tier <= Tiers && Math.Abs(change) <= thresholdWatts; tier++)
        {
            change += this[tier] - counted[tier];
        }

        return Math.Abs(change) > thresholdWatts;
    }
}
