namespace Apportion.Simulation.Fleets;

/// <summary>A part of the protocol broken on purpose, to show that the simulator's checks can fail.</summary>
public enum Sabotage
{
    None,

    /// <summary>A node has the same boot id at every start.</summary>
    NoBootId,

    /// <summary>Every node takes the diameter to be 1.</summary>
    SmallDiameter,

    /// <summary>The mass in a lost message is lost, as in Algorithm 1 as printed.</summary>
    NoRunningSums,

    /// <summary>The masses that nodes exchange lose their bands.</summary>
    NoBands,
}

public sealed record SimulationOptions
{
    /// <summary>Whether each node drives a plant model and reads it back. Without one, measurements are unknown.</summary>
    public bool Plants { get; init; } = true;

    public Sabotage Sabotage { get; init; }
}
