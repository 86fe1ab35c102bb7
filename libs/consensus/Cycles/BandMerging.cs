using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Cycles;

/// <summary>Keeps a cycle within <see cref="SupplyCurve.MaxBands"/>, by choosing its <see cref="CycleTerms.MergedBits"/>.</summary>
/// <remarks>
/// No node knows beforehand how many bands the fleet has. One whose sums outgrow the limit opens a new cycle, in which every node merges
/// its bands in the same way. The order gets coarser, first in rank and then in cost, and the total stays exact.
/// </remarks>
internal static class BandMerging
{
    /// <summary>For the cycle that replaces a running one.</summary>
    public static int BitsAfter(Cycle dropped)
    {
        var bits = dropped.Terms.MergedBits;
        while (dropped.LongestCurve.Merged(bits).Steps.Length > SupplyCurve.MaxBands)
        {
            bits++;
        }

        return bits;
    }

    /// <summary>One bit at most halves the count, so a decision with under half of the limit was merged more than it needed.</summary>
    public static int BitsAfter(Outcome last) =>
        last.Decision.Ratios.Curve.Steps.Length > SupplyCurve.MaxBands / 2 ? last.Terms.MergedBits : 0;
}
