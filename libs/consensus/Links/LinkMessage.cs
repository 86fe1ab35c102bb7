using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Links;

/// <summary>The sender's whole state for one link. Only the newest matters, so loss, duplication and reordering do no harm.</summary>
/// <param name="Hears">The receiver's boot id, or 0 if the sender does not hear it.</param>
/// <param name="Counter">The highest cycle counter that the sender has seen.</param>
/// <param name="Cycle">The undecided cycle that the sender shares with the receiver.</param>
public sealed record LinkMessage(
    Session Sender, long Sequence, ulong Hears, Stance Stance, Demand Demand, long Counter, RunningCycle? Cycle, Decision? Decision);

/// <summary>The sender's <see cref="ConsensusState"/>, as a link message carries it.</summary>
public enum Stance
{
    /// <summary>The sender is not yet a member of the fleet, and acts on no new decision.</summary>
    Waiting,

    /// <summary>The sender is in fallback for any other reason.</summary>
    Idle,

    Serving,

    /// <summary>The sender has dropped its decision, because another partition serves the demand. All that share it must too.</summary>
    Yielded,
}

/// <summary>One connection to its broker of one start of a node.</summary>
/// <param name="Boot">Random at each start, and never 0.</param>
/// <param name="Connection">Counts the connections since that start.</param>
public readonly record struct Session(ulong Boot, int Connection);

public readonly record struct RunningCycle(CycleTerms Terms, SolverState State);
