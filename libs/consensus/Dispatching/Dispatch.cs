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

/// <summary>The node's net reference at the plain demand, and at the two ends of the demand's frequency curve.</summary>
public readonly record struct ResponseRange(double PlainWatts, double MinWatts, double MaxWatts);

/// <summary>The node's net reference, or why it has none and its resources go to their fallbacks.</summary>
/// <param name="DemandShare">The node's part of the demand. Over a fleet that serves a demand once, these add up to 1.</param>
/// <param name="Ratios">With <paramref name="DemandWatts"/>, what the node acts on, which may not be its newest decision or demand.</param>
public readonly record struct Dispatch(
    double? Watts, FallbackReason Reason, double DemandShare = 0, Masses Ratios = default, double DemandWatts = 0)
{
    /// <summary>Null unless the node follows a frequency curve, whose value is then part of <see cref="DemandWatts"/>.</summary>
    public ResponseRange? Response { get; init; }

    public static Dispatch Give(Offer counted, in Masses ratios, double demandWatts)
    {
        var referenceWatts = ratios.ReferenceWatts(counted, demandWatts);
        var shareOfDemand = ratios.U * Masses.Of(counted, demandShare: 0).S;
        return new(referenceWatts, FallbackReason.None, shareOfDemand, ratios, demandWatts);
    }

    public static Dispatch FallBack(FallbackReason reason) => new(null, reason);
}
