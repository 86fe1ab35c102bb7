using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>Where a range of power stands in the merit order. Resources at one position are equals.</summary>
internal readonly record struct MeritPosition(int Tier, double CostPerKwh, int Rank = 0) : IComparable<MeritPosition>
{
    public static MeritPosition Last => EndOf(Offer.Tiers);

    public static bool operator <(MeritPosition a, MeritPosition b) => a.CompareTo(b) < 0;

    public static bool operator >(MeritPosition a, MeritPosition b) => a.CompareTo(b) > 0;

    public static bool operator <=(MeritPosition a, MeritPosition b) => a.CompareTo(b) <= 0;

    public static bool operator >=(MeritPosition a, MeritPosition b) => a.CompareTo(b) >= 0;

    /// <summary>The position after all else of a tier. That of tier 0 comes before everything.</summary>
    public static MeritPosition EndOf(int tier) => new(tier, double.PositiveInfinity);

    public static MeritPosition OfSupply(FleetResource resource) => new(resource.Spec.SupplyTier, resource.Status.CostPerKwh ?? 0);

    /// <summary>As in the nodes' bands, batteries that go by endurance give up charging after the flexible loads of their tier.</summary>
    public static MeritPosition OfDraw(FleetResource resource, Sharing sharing) => resource.Spec.Kind == ResourceKind.FlexibleLoad
        ? OfSupply(resource)
        : new(resource.Spec.DrawTier, CostPerKwh: 0, Rank: sharing == Sharing.Endurance ? 1 : 0);

    public int CompareTo(MeritPosition other) => (Tier, CostPerKwh, Rank).CompareTo((other.Tier, other.CostPerKwh, other.Rank));
}
