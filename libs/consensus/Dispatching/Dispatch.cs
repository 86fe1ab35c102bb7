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
public readonly record struct Dispatch(double? Watts, FallbackReason Reason)
{
    public static Dispatch Give(double watts) => new(watts, FallbackReason.None);

    public static Dispatch FallBack(FallbackReason reason) => new(null, reason);
}
