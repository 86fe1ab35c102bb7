using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Solvers;

/// <param name="IsChild">The receiver is the sender's parent.</param>
/// <param name="Total">The mass of the sender and all below it, for its parent, once it is known.</param>
public sealed record SweepState(bool IsChild, Masses? Total = null, ulong EntryBits = 0) : SolverState;

/// <summary>An echo algorithm: the masses are summed along the tree by which the cycle spread, and the opener divides.</summary>
/// <remarks>
/// A node's parent is the neighbour from which it first heard of the cycle. In a chain a, b, c of 1000 W each that a opens, c reports
/// 1000 W to b, and b reports 2000 W to a. A node reports once every neighbour has either reported to it or said that it is not its child.
/// </remarks>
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

    public SupplyCurve LongestCurve => total.Curve;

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

        // A node in the middle of a large tree waits long for any report, so a neighbour that is still in the cycle counts as progress.
        return true;
    }

    public bool CanStep(bool mayRunAhead) => awaited == 0 && Iterations == 0;

    public Decision? Step()
    {
        Iterations++;
        forParent = new SweepState(IsChild: true, total, entryBits);
        return parent is null ? new Decision(cycle, Ratios, entryBits, Spread: 0) : null;
    }
}
