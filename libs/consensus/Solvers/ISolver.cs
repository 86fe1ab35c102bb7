using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Solvers;

/// <summary>What a solver tells one neighbour. Each state replaces the last, so any but the newest may be lost.</summary>
public abstract record SolverState;

/// <summary>Finds the ratios of the fleet's masses with a fixed set of peers, which it knows by their index.</summary>
internal interface ISolver
{
    int Iterations { get; }

    /// <summary>This node's estimate so far.</summary>
    Masses Ratios { get; }

    /// <summary>Of the curves that this node would send or decide on, the one with the most bands.</summary>
    SupplyCurve LongestCurve { get; }

    /// <summary>The same object for as long as there is nothing new to tell.</summary>
    SolverState StateFor(int peer);

    /// <returns>Whether that shows the cycle to be making progress.</returns>
    bool Hear(int peer, SolverState state);

    /// <param name="mayRunAhead">Whether to step without the slowest peers, as far as the delay bound allows.</param>
    bool CanStep(bool mayRunAhead);

    Decision? Step();
}
