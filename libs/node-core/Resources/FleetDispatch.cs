using Apportion.Consensus.Dispatching;
using Apportion.Consensus.Offers;

namespace Apportion.Control.Nodes.Resources;

/// <summary>The decision and the demand that the node acts on, from which the share of any offer follows.</summary>
internal readonly record struct FleetDispatch(Masses Ratios, double DemandWatts)
{
    public double FleetRangeWatts => Ratios.S / Ratios.U;

    /// <summary>Below 0 the fleet gives too much even at its floor, and above 1 too little even at its maximum.</summary>
    public double Level => Ratios.Level(DemandWatts);

    /// <summary>Null while the node is in fallback.</summary>
    public static FleetDispatch? Of(in Dispatch dispatch) => dispatch.Watts is null ? null : new(dispatch.Ratios, dispatch.DemandWatts);

    /// <summary>The fleet's range in a tier, counted from 1.</summary>
    public double TierWatts(int tier)
    {
        ReadOnlySpan<double> edges = [0, Ratios.C1, Ratios.C2, Ratios.C3, Ratios.S];
        return (edges[tier] - edges[tier - 1]) / Ratios.U;
    }

    /// <summary>Whether all that is offered in a tier is used, or so nearly that a lease may only be lagging.</summary>
    public bool HasFilled(int tier) => ShareOf(Offer.InTier(tier, 1)) >= 0.998;

    public double ShareOf(Offer offer) => Ratios.ReferenceWatts(offer, DemandWatts);
}
