using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>Where a range of power stands in the merit order. Resources at one position are equals.</summary>
internal readonly record struct MeritPosition(int Tier, double CostPerKwh) : IComparable<MeritPosition>
{
    public static bool operator <(MeritPosition a, MeritPosition b) => a.CompareTo(b) < 0;

    public static bool operator >(MeritPosition a, MeritPosition b) => a.CompareTo(b) > 0;

    public static bool operator <=(MeritPosition a, MeritPosition b) => a.CompareTo(b) <= 0;

    public static bool operator >=(MeritPosition a, MeritPosition b) => a.CompareTo(b) >= 0;

    public static MeritPosition OfSupply(ResourceStatus resource, ResourceSpec spec) => new(spec.SupplyTier, 0);

    public static MeritPosition OfDraw(ResourceStatus resource, ResourceSpec spec) => new(spec.DrawTier, 0);

    public int CompareTo(MeritPosition other) => (Tier, CostPerKwh).CompareTo((other.Tier, other.CostPerKwh));
}
