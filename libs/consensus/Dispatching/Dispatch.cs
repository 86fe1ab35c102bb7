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
public readonly record struct Dispatch(double? Watts, FallbackReason Reason, double DemandShare = 0)
{
    public static Dispatch Give(double watts, double demandShare) => new(watts, FallbackReason.None, demandShare);

    public static Dispatch FallBack(FallbackReason reason) => new(null, reason);
}
