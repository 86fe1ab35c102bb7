namespace Apportion.Consensus.Offers;

/// <summary>
/// The quantities that a cycle sums over the fleet. The paper's r travels as its two terms, <c>demand * U - M</c>,
/// so that the sums, once divided by <see cref="S"/>, hold for any demand.
/// </summary>
/// <remarks>
/// Two generators offer 0 to 1000 W and 500 to 3500 W, and the first is the entry node. The sums are U = 1, M = 500 and S = 4000. For a
/// demand of 2500 W the level is (2500 * 1 - 500) / 4000 = 0.5, so each gives half of its range above its floor: 500 W and 2000 W.
/// </remarks>
/// <param name="U">1/p at each of the p entry nodes, else 0.</param>
/// <param name="M">The floor.</param>
/// <param name="C1">With <paramref name="C2"/> and <paramref name="C3"/>, the running total of the tiers' ranges.</param>
/// <param name="S">The whole range: the paper's s.</param>
public readonly record struct Masses(double U, double M, double C1, double C2, double C3, double S)
{
    /// <summary>Added to every range, so that a node with none does not divide by zero.</summary>
    public const double EpsilonWatts = 1e-3;

    /// <summary>A fleet with no range has levels without bound. Any level outside 0 to 1 puts every node at its limit.</summary>
    private const double MaxLevel = 1e9;

    /// <summary>The running totals of all bands. It is empty while each tier's range lies in its default band.</summary>
    public SupplyCurve Curve { get; init; }

    private SupplyCurve FullCurve => Curve.IsEmpty ? SupplyCurve.OfTiers(C1, C2, C3, S) : Curve;

    public static Masses operator +(in Masses a, in Masses b) =>
        new(a.U + b.U, a.M + b.M, a.C1 + b.C1, a.C2 + b.C2, a.C3 + b.C3, a.S + b.S) { Curve = Combine(a, b, static (x, y) => x + y) };

    public static Masses operator -(in Masses a, in Masses b) =>
        new(a.U - b.U, a.M - b.M, a.C1 - b.C1, a.C2 - b.C2, a.C3 - b.C3, a.S - b.S) { Curve = Combine(a, b, static (x, y) => x - y) };

    public static Masses operator /(in Masses a, double by) =>
        new(a.U / by, a.M / by, a.C1 / by, a.C2 / by, a.C3 / by, a.S / by) { Curve = a.Curve.DividedBy(by) };

    /// <summary>The initial conditions of equations 5 and 6.</summary>
    public static Masses Of(Offer offer, double demandShare)
    {
        var c2 = offer.Tier1Watts + offer.Tier2Watts;
        return new(demandShare, offer.FloorWatts, offer.Tier1Watts, c2, c2 + offer.Tier3Watts, offer.RangeWatts + EpsilonWatts)
        {
            Curve = offer.Curve,
        };
    }

    public static Masses Max(in Masses a, in Masses b) => new(
        Math.Max(a.U, b.U), Math.Max(a.M, b.M), Math.Max(a.C1, b.C1), Math.Max(a.C2, b.C2), Math.Max(a.C3, b.C3), Math.Max(a.S, b.S))
    {
        Curve = Combine(a, b, Math.Max),
    };

    public static Masses Min(in Masses a, in Masses b) => new(
        Math.Min(a.U, b.U), Math.Min(a.M, b.M), Math.Min(a.C1, b.C1), Math.Min(a.C2, b.C2), Math.Min(a.C3, b.C3), Math.Min(a.S, b.S))
    {
        Curve = Combine(a, b, Math.Min),
    };

    public Masses OverS() => this / S;

    /// <summary>The paper's r/s: 0 at the fleet's floor and 1 at its maximum.</summary>
    public double Level(double demandWatts)
    {
        var level = ((demandWatts * U) - M) / S;
        return double.IsNaN(level) ? 0 : Math.Clamp(level, -MaxLevel, MaxLevel);
    }

    /// <summary>The paper's pi-star: what a node gives of the <paramref name="offer"/> that went into these ratios.</summary>
    public double ReferenceWatts(Offer offer, double demandWatts)
    {
        var level = Level(demandWatts);
        if (!Curve.IsEmpty || !offer.Curve.IsEmpty)
        {
            return offer.FloorWatts + FullCurve.ShareOf(offer.FullCurve, level);
        }

        ReadOnlySpan<double> edges = [0, C1, C2, C3, S];
        var watts = offer.FloorWatts;
        for (var tier = 1; tier <= Offer.Tiers; tier++)
        {
            var bottom = edges[tier - 1];
            var top = edges[tier];
            if (level <= bottom)
            {
                continue;
            }

            var tierIsFull = level >= top;
            watts += tierIsFull ? offer[tier] : offer[tier] * (level - bottom) / (top - bottom);
        }

        return watts;
    }

    private static SupplyCurve Combine(in Masses a, in Masses b, Func<double, double, double> operation) =>
        a.Curve.IsEmpty && b.Curve.IsEmpty ? default : SupplyCurve.Combine(a.FullCurve, b.FullCurve, operation);
}
