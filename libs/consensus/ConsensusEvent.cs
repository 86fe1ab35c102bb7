using Apportion.Consensus.Cycles;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;

namespace Apportion.Consensus;

/// <summary>Something that a node did, for logs, the historian and the simulator's checks.</summary>
public abstract record ConsensusEvent;

public sealed record LinkChanged(string Peer, bool IsUp) : ConsensusEvent;

public sealed record CycleJoined(CycleTerms Terms, Offer Offer, ulong EntryBit) : ConsensusEvent;

public sealed record CycleDecided(
    Outcome Outcome, TimeSpan Duration, int Iterations, IReadOnlyList<(int Iteration, Masses Ratios)> Trace) : ConsensusEvent;

/// <summary>A node's outgoing messages and events. The caller empties them.</summary>
public sealed class ConsensusOutput
{
    public List<(string To, LinkMessage Message)> Messages { get; } = [];

    public List<ConsensusEvent> Events { get; } = [];

    public void Clear()
    {
        Messages.Clear();
        Events.Clear();
    }
}
