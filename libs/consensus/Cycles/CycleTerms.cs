using Apportion.Consensus.Demands;

namespace Apportion.Consensus.Cycles;

/// <summary>What the opener fixes for everyone in its cycle. Nodes whose fleet files differ would otherwise decide wrongly.</summary>
/// <param name="DemandWatts">With its number, the demand that an <see cref="DispatchMode.AfterCycle"/> decision is for.</param>
public sealed record CycleTerms(
    CycleId Id,
    IReadOnlyList<string> Entry,
    SolverKind Solver,
    int MaxDelay,
    double Tolerance,
    DispatchMode Dispatch,
    long DemandNumber = 0,
    double? DemandWatts = null)
{
    /// <summary>Bands whose keys differ only in so many low bits count as one. It is 0 unless the fleet has too many bands.</summary>
    public int MergedBits { get; init; }

    /// <summary>The node's bit in a set of this cycle's entry nodes, or 0 if it is not one of them.</summary>
    public ulong EntryBit(string node)
    {
        for (var i = 0; i < Entry.Count; i++)
        {
            if (Entry[i] == node)
            {
                return 1UL << i;
            }
        }

        return 0;
    }

    /// <summary>Whether each of the bits stands for one of this cycle's entry nodes.</summary>
    internal bool HasEntryBits(ulong bits) => Entry.Count >= Demand.MaxEntryNodes || bits >> Entry.Count == 0;
}
