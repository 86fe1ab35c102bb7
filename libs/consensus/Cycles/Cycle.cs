using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Cycles;

/// <summary>One node's part in one cycle. Its offer and its peers are frozen when it joins.</summary>
internal sealed class Cycle
{
    /// <summary>How long a node waits for its slowest neighbours before it uses the lead that the delay bound allows.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(30);

    private readonly string[] peers;
    private readonly ISolver solver;
    private TimeSpan steppedAt;

    /// <param name="parent">The neighbour that this node heard of the cycle from, and what it said; null for the opener.</param>
    public Cycle(
        CycleTerms terms, ulong entryBit, Offer offer, string[] peers, (string Id, SolverState State)? parent, int? diameter, TimeSpan now)
    {
        (Terms, Offer, this.peers) = (terms, offer, peers);
        JoinedAt = ProgressAt = steppedAt = now;

        var masses = Masses.Of(offer, entryBit == 0 ? 0 : 1.0 / terms.Entry.Count);
        solver = terms.Solver == SolverKind.Ratio
            ? new RatioSolver(terms, masses, entryBit, peers.Length, parent?.State is RatioState above ? above.Depth + 1 : 0, diameter)
            : new SweepSolver(terms.Id, masses, entryBit, peers.Length, parent is { } known ? Array.IndexOf(peers, known.Id) : null);
        Trace.Add(0, masses.OverS());
    }

    public CycleTerms Terms { get; }

    public Offer Offer { get; }

    public TimeSpan JoinedAt { get; }

    public TimeSpan ProgressAt { get; private set; }

    public ConvergenceTrace Trace { get; } = new();

    public int Iterations => solver.Iterations;

    public TimeSpan NextStepAt => solver.CanStep(hurry: true) ? steppedAt + Tick : TimeSpan.MaxValue;

    /// <summary>Null for a neighbour whose link was not up when this node joined.</summary>
    public SolverState? StateFor(string peer) => Array.IndexOf(peers, peer) is >= 0 and var index ? solver.StateFor(index) : null;

    public void Hear(string peer, SolverState state, TimeSpan now)
    {
        if (Array.IndexOf(peers, peer) is >= 0 and var index && solver.Hear(index, state))
        {
            ProgressAt = now;
        }
    }

    /// <summary>Takes every step that it may, and returns the decision if one of them reaches it.</summary>
    public Decision? Advance(TimeSpan now)
    {
        while (solver.CanStep(hurry: now - steppedAt >= Tick))
        {
            ProgressAt = steppedAt = now;
            var decision = solver.Step();
            Trace.Add(solver.Iterations, solver.Ratios);
            if (decision is not null)
            {
                return decision;
            }
        }

        return null;
    }
}
