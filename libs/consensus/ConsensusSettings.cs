namespace Apportion.Consensus;

public enum SolverKind
{
    /// <summary>The paper's Algorithm 1, made safe against loss and delay.</summary>
    Ratio,

    /// <summary>An exact sum along the spanning tree by which the cycle spread from its opener: an echo algorithm.</summary>
    Sweep,
}

public enum DispatchMode
{
    /// <summary>A new demand applies at once, through the last decision.</summary>
    Early,

    /// <summary>As in the paper: a new demand opens a cycle and applies when that is decided.</summary>
    AfterCycle,
}

/// <summary>How a node runs the cycles that it opens, and how long it waits for a neighbour.</summary>
public sealed record ConsensusSettings
{
    /// <summary>Below this, rounding in the running sums could keep a cycle from ever stopping.</summary>
    public const double MinTolerance = 1e-8;
    public const double MaxTolerance = 0.1;
    public const int MaxDelayLimit = 32;

    public SolverKind Solver { get; init; } = SolverKind.Ratio;

    /// <summary>The paper's rho.</summary>
    public double Tolerance { get; init; } = 1e-4;

    /// <summary>The paper's tau-bar: how many steps a node may run ahead of its slowest neighbour.</summary>
    public int MaxDelay { get; init; }

    public DispatchMode Dispatch { get; init; } = DispatchMode.Early;

    public TimeSpan NeighbourTimeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>The paper's D, in place of the measured one. For simulations only: too small a value decides wrongly.</summary>
    public int? PinnedDiameter { get; init; }

    /// <summary>The most points in <see cref="CycleDecided.Trace"/>. Raise it only in simulations: nodes publish them.</summary>
    public int MaxTracePoints { get; init; } = 64;
}
