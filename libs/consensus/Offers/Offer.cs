namespace Apportion.Consensus.Offers;

/// <summary>What a node, or one resource, can give: a floor, and above it a range in each tier, which may be cut into bands.</summary>
/// <param name="FloorWatts">All minima less local load: the paper's pi-min, and its equation 2.</param>
public readonly record struct Offer(
    double FloorWatts, double Tier1Watts = 0, double Tier2Watts = 0, double Tier3Watts = 0, double Tier4Watts = 0)
{
    public const int Tiers = 4;

    private const int DriftRanks = 2;

    /// <summary>The same range band by band. It is empty, and costs nothing, while each tier's range lies in its default band.</summary>
    /// <remarks>Build an offer with bands from <see cref="InBand"/> and <c>+</c>, which keep the tiers' ranges in step with this.</remarks>
    public SupplyCurve Curve { get; private init; }

    public double RangeWatts => Tier1Watts + Tier2Watts + Tier3Watts + Tier4Watts;

    /// <summary>The paper's pi-max.</summary>
    public double MaxWatts => FloorWatts + RangeWatts;

    /// <summary>The range in each band that has any, in the order of merit.</summary>
    public IEnumerable<(Band Band, double Watts)> Bands
    {
        get
        {
            var steps = FullCurve.Steps;
            return steps.Select((step, i) => (step.Band, step.Total - (i == 0 ? 0 : steps[i - 1].Total)));
        }
    }

    internal SupplyCurve FullCurve => Curve.IsEmpty
        ? SupplyCurve.OfTiers(Tier1Watts, Tier1Watts + Tier2Watts, Tier1Watts + Tier2Watts + Tier3Watts, RangeWatts)
        : Curve;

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
        a.Tier4Watts + b.Tier4Watts)
    {
        Curve = HaveBands(a, b) ? SupplyCurve.Combine(a.FullCurve, b.FullCurve, static (x, y) => x + y) : default,
    };

    public static Offer InTier(int tier, double rangeWatts) =>
        new(0, tier == 1 ? rangeWatts : 0, tier == 2 ? rangeWatts : 0, tier == 3 ? rangeWatts : 0, tier == 4 ? rangeWatts : 0);

    public static Offer InBand(Band band, double rangeWatts)
    {
        var offer = InTier(band.Tier, rangeWatts);
        return band.IsDefault || rangeWatts == 0 ? offer : offer with { Curve = new([new SupplyStep(band, rangeWatts)]) };
    }

    /// <summary>
    /// Theorem 3.1, band by band: what <paramref name="part"/> of this offer gives when the whole is to give
    /// <paramref name="totalWatts"/>. Bands fill in order, and within one every part gives the same fraction.
    /// </summary>
    public double ShareOf(Offer part, double totalWatts)
    {
        if (HaveBands(this, part))
        {
            return part.FloorWatts + FullCurve.ShareOf(part.FullCurve, totalWatts - FloorWatts);
        }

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

    /// <summary>The part of the offer between two net powers, as far as it reaches them. Its first bands go into the floor.</summary>
    /// <remarks>3000 W of PV and a generator of 2000 W, within 500 and 4000 W: a floor of 500 W, then 2500 W and 1000 W.</remarks>
    public Offer Within(double minWatts, double maxWatts)
    {
        if (minWatts <= FloorWatts && maxWatts >= MaxWatts)
        {
            return this;
        }

        var low = Math.Clamp(minWatts - FloorWatts, 0, RangeWatts);
        var high = Math.Clamp(maxWatts - FloorWatts, low, RangeWatts);
        var between = new Offer { Curve = FullCurve.Between(low, high) };
        return between.Bands.Aggregate(new Offer(FloorWatts + low), (sum, range) => sum + InBand(range.Band, range.Watts));
    }

    /// <summary>Whether the change is worth a cycle: more than 1 W, or 0.01 % of the range if that is larger.</summary>
    /// <remarks>
    /// Watts that jump to another band count, as when a cost changes or a charge becomes known. Those that drift by a rank or two, as a
    /// battery's do all the time, do not.
    /// </remarks>
    public bool DiffersFrom(Offer counted)
    {
        var thresholdWatts = Math.Max(1, 1e-4 * counted.RangeWatts);
        var change = FloorWatts - counted.FloorWatts;
        for (var tier = 1; tier <= Tiers && Math.Abs(change) <= thresholdWatts; tier++)
        {
            change += this[tier] - counted[tier];
        }

        return Math.Abs(change) > thresholdWatts || WattsFarFrom(counted) > thresholdWatts;
    }

    /// <inheritdoc cref="SupplyCurve.Merged"/>
    internal Offer Merged(int bits) => bits == 0 ? this : this with { Curve = FullCurve.Merged(bits) };

    private static bool HaveBands(in Offer a, in Offer b) => !a.Curve.IsEmpty || !b.Curve.IsEmpty;

    private double WattsFarFrom(Offer counted) => Curve == counted.Curve
        ? 0
        : Math.Max(FullCurve.LeadOver(counted.FullCurve, DriftRanks), counted.FullCurve.LeadOver(FullCurve, DriftRanks));
}
