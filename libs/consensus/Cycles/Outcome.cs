using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Cycles;

/// <summary>A decision, with what only a member of its cycle knows: the terms, and the offer that was counted.</summary>
public sealed record Outcome(CycleTerms Terms, Offer Offer, Decision Decision)
{
    public IEnumerable<string> EntryPresent => Terms.Entry.Where(TookPart);

    /// <summary>Whether an entry node of the <paramref name="earlier"/> cycle is still named, and yet took no part in this one.</summary>
    internal bool MissesEntryOf(Outcome earlier) => earlier.EntryPresent.Any(node => Terms.EntryBit(node) != 0 && !TookPart(node));

    private bool TookPart(string node) => (Decision.EntryBits & Terms.EntryBit(node)) != 0;
}
