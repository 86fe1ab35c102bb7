using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Cycles;

/// <summary>The outcome of a cycle, as it spreads from node to node.</summary>
/// <param name="Ratios">The fleet's masses, divided by its s.</param>
/// <param name="EntryBits">The entry nodes that took part: see <see cref="CycleTerms.EntryBit"/>.</param>
/// <param name="Spread">How far apart max and min were when the cycle stopped: the paper's beta.</param>
public sealed record Decision(CycleId Cycle, Masses Ratios, ulong EntryBits, double Spread);
