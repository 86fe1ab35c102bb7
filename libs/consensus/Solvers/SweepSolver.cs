using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Solvers;

/// <param name="IsChild">The receiver is the sender's parent.</param>
/// <param name="Total">The mass of the sender and all below it, for its parent, once it is known.</param>
public sealed record SweepState(bool IsChild, Masses? Total = null, ulong EntryBits = 0) : SolverState;

/// <summary>All mass flows back along the tree that the cycle's opening drew, and the opener divides.</summary>
internal sealed class SweepSolver(CycleId cycle, Masses masses, ulong entryBits, int peers, int? parent) : ISolver
{
    private static readonly SweepState NotYourChild = new(IsChild: false);

    private readonly bool[] answered = new bool[peers];
    private int awaited = peers;
    private Masses total = masses;
    private ulong entryBits = entryBits;
    private SweepState forParent = new(IsChild: true);

    public int Iterations { get; private set; }

    public Masses Ratios => total.OverS();

    public SolverState StateFor(int peer) => peer == parent ? forParent : NotYourChild;

    public bool Hear(int peer, SolverState state)
    {
        if (!answered[peer] && state is SweepState answer and ({ IsChild: false } or { Total: not null }))
        {
            answered[peer] = true;
            awaited--;
            total += answer.Total ?? default;
            entryBits |= answer.EntryBits;
        }

        // Far from the leaves or the opener there is nothing to see but neighbours that are still in the cycle.
        return true;
    }

    public bool CanStep(bool hurry) => awaited == 0 && Iterations == 0;

    public Decision? Step()
    {
        Iterations++;
        forParent = new SweepState(IsChild: true, total, entryBits);
        return parent is null ? new Decision(cycle, Ratios, entryBits, Spread: 0) : null;
    }
}
