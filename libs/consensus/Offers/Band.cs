namespace Apportion.Consensus.Offers;

/// <summary>A place in the merit order: a tier, then a step of cost, then a rank among ranges of that cost.</summary>
/// <remarks>
/// A resource finds its band from its own facts, so no node needs to know the others' costs. Two generators at 0.30 and 0.31 a kWh get
/// different bands, and the first is full before the second starts. Two at 0.300 and 0.301 may get the same one, and then share it.
/// </remarks>
/// <param name="Key">The three parts as the bits of one number. The fleet fills bands in the order of their keys.</param>
public readonly record struct Band(int Key)
{
    /// <summary>The rank of a range that claims no place before or after others of its cost.</summary>
    public const int DefaultRank = 128;

    /// <summary>A cost of greater magnitude counts as this one.</summary>
    public const double MaxCostPerKwh = 1e9;

    /// <summary>The low bits of a key, which give its place within its tier.</summary>
    public const int BitsWithinTier = CostBits + RankBits;

    public const int MaxKey = (Offer.Tiers << BitsWithinTier) - 1;

    private const int RankBits = 8;
    private const int CostBits = 12;
    private const int ZeroCostStep = 1 << (CostBits - 1);

    /// <summary>Each step is 1.94 % dearer than the last.</summary>
    private const int CostStepsPerDoubling = 36;

    private const double MinCostPerKwh = 1e-6;

    public int Tier => (Key >> BitsWithinTier) + 1;

    /// <summary>Whether this is where a range lies of which only the tier is stated.</summary>
    public bool IsDefault => this == Of(Tier);

    /// <param name="costPerKwh">In any currency. It may be negative.</param>
    /// <param name="rank">From 0 to 255.</param>
    public static Band Of(int tier, double costPerKwh = 0, int rank = DefaultRank)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(tier, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(tier, Offer.Tiers);
        ArgumentOutOfRangeException.ThrowIfNegative(rank);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(rank, 1 << RankBits);
        return new(((tier - 1) << BitsWithinTier) | (CostStep(costPerKwh) << RankBits) | rank);
    }

    /// <summary>The last of the bands whose keys differ from this one's only in so many low bits.</summary>
    internal Band Merged(int bits) => new(Key | ((1 << bits) - 1));

    private static int CostStep(double costPerKwh)
    {
        if (costPerKwh == 0)
        {
            return ZeroCostStep;
        }

        var magnitude = Math.Clamp(Math.Abs(costPerKwh), MinCostPerKwh, MaxCostPerKwh);
        var stepsFromZero = 1 + (int)(CostStepsPerDoubling * Math.Log2(magnitude / MinCostPerKwh));
        return ZeroCostStep + (Math.Sign(costPerKwh) * stepsFromZero);
    }
}
