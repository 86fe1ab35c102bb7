using Apportion.Consensus;
using Apportion.Consensus.Offers;

namespace Apportion.Control.Resources;

/// <summary>What the fleet asks of everyone at present: the last decision, at the live demand.</summary>
internal readonly record struct Call(Masses Ratios, double DemandWatts)
{
    public double FleetRangeWatts => Ratios.S / Ratios.U;

    /// <summary>The fleet's range in a tier, counted from 1.</summary>
    public double TierWatts(int tier)
    {
        ReadOnlySpan<double> edges = [0, Ratios.C1, Ratios.C2, Ratios.C3, Ratios.S];
        return (edges[tier] - edges[tier - 1]) / Ratios.U;
    }

    /// <summary>Below 0 the fleet gives too much even at its floor, and above 1 too little even at its maximum.</summary>
    public double Level => Ratios.Level(DemandWatts);

    /// <summary>Null while the node is in fallback.</summary>
    public static Call? On(ConsensusNode node) => node is { Dispatch.Watts: not null, LastOutcome: { } outcome, DemandWatts: { } watts }
        ? new(outcome.Decision.Ratios, watts)
        : null;

    public double ShareOf(Offer offer) => Ratios.ReferenceWatts(offer, DemandWatts);
}
