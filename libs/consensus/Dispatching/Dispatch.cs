using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Dispatching;

public enum FallbackReason
{
    None,
    NoDemand,
    DemandExpired,
    WaitingForNeighbours,
    WaitingForDecision,
    NoEntryInReach,
    BrokerLost,
    CyclesStalled,
}

/// <summary>The node's net reference, or why it has none and its resources go to their fallbacks.</summary>
/// <param name="DemandShare">The part of the demand that it answers for. Over a fleet that serves a demand once, these add up to 1.</param>
/// <param name="Ratios">With <paramref name="DemandWatts"/>, what it acts on, which may not be its newest decision or demand.</param>
public readonly record struct Dispatch(
    double? Watts, FallbackReason Reason, double DemandShare = 0, Masses Ratios = default, double DemandWatts = 0)
{
    public static Dispatch Give(Offer counted, in Masses ratios, double demandWatts) =>
        new(ratios.ReferenceWatts(counted, demandWatts), FallbackReason.None, ratios.U * Masses.Of(counted, 0).S, ratios, demandWatts);

    public static Dispatch FallBack(FallbackReason reason) => new(null, reason);
}
