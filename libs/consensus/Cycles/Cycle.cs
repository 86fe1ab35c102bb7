using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Cycles;

/// <summary>One node's part in one cycle. Its offer and its peers are frozen when it joins.</summary>
internal sealed class Cycle
{
    /// <summary>On slow links a step may take seconds. This many are not timed, as long as each follows the last in time.</summary>
    private const int UntimedSteps = 1000;

    /// <summary>How long a node waits for its slowest neighbours before it uses the lead that the delay bound allows.</summary>
    private static readonly TimeSpan RunAheadDelay = TimeSpan.FromMilliseconds(30);

    private readonly string[] peers;
    private readonly ISolver solver;
    private TimeSpan steppedAt;

    /// <param name="parent">The neighbour that this node heard of the cycle from, and what it said; null for the opener.</param>
    public Cycle(
        CycleTerms terms, ulong entryBit, Offer offer, string[] peers, (string Id, SolverState State)? parent,
        ConsensusSettings settings, TimeSpan now)
    {
        Terms = terms;
        Offer = offer;
        this.peers = peers;
        JoinedAt = ProgressAt = TimedFrom = steppedAt = now;

        var demandShare = entryBit == 0 ? 0 : 1.0 / terms.Entry.Count;
        var masses = Masses.Of(offer, demandShare);
        if (terms.Solver == SolverKind.Ratio)
        {
            var depth = parent?.State is RatioState above ? above.Depth + 1 : 0;
            solver = new RatioSolver(terms, masses, entryBit, peers.Length, depth, settings.PinnedDiameter);
        }
        else
        {
            int? parentIndex = parent is null ? null : Array.IndexOf(peers, parent.Value.Id);
            solver = new SweepSolver(terms.Id, masses, entryBit, peers.Length, parentIndex);
        }

        Trace = new(settings.MaxTracePoints);
        Trace.Add(0, masses.OverS());
    }

    public CycleTerms Terms { get; }

    public Offer Offer { get; }

    public TimeSpan JoinedAt { get; }

    public TimeSpan ProgressAt { get; private set; }

    /// <summary>When the wait that <see cref="CycleTimeout"/> limits began.</summary>
    public TimeSpan TimedFrom { get; private set; }

    public ConvergenceTrace Trace { get; }

    public int Iterations => solver.Iterations;

    public SupplyCurve LongestCurve => solver.LongestCurve;

    public bool HasTooManyBands => LongestCurve.Steps.Length > SupplyCurve.MaxBands;

    public TimeSpan NextStepAt => solver.CanStep(mayRunAhead: true) ? steppedAt + RunAheadDelay : TimeSpan.MaxValue;

    /// <summary>Null for a neighbour whose link was not up when this node joined.</summary>
    public RunningCycle? SharedWith(string peer)
    {
        var index = Array.IndexOf(peers, peer);
        return index < 0 ? null : new RunningCycle(Terms, solver.StateFor(index));
    }

    public void Hear(string peer, SolverState state, TimeSpan now)
    {
        var index = Array.IndexOf(peers, peer);
        if (index >= 0 && solver.Hear(index, state))
        {
            ProgressAt = now;
        }
    }

    /// <summary>Takes every step that it may, and returns the decision if one of them reaches it.</summary>
    public Decision? Advance(TimeSpan now)
    {
        while (solver.CanStep(mayRunAhead: now - steppedAt >= RunAheadDelay))
        {
            ProgressAt = steppedAt = now;
            var decision = solver.Step();
            Trace.Add(solver.Iterations, solver.Ratios);
            if (decision is not null)
            {
                return decision;
            }

            if (Iterations <= UntimedSteps)
            {
                TimedFrom = now;
            }
        }

        return null;
    }
}
