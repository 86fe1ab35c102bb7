namespace Apportion.Contracts.Messages;

public enum UnitState
{
    Off,

    /// <summary>It is asked for its least power, and the fleet does not count on it yet.</summary>
    Starting,

    Running,

    /// <summary>It is no longer offered, and keeps its power until the others have taken that over.</summary>
    Stopping,

    /// <summary>It gave no power when it should have, and is off until its next try.</summary>
    Failed,
}

/// <summary>A resource that is either off, or on at <see cref="OnMinW"/> or more.</summary>
public sealed record UnitStatus
{
    public required UnitState State { get; init; }

    /// <summary>Whether it draws power while it is on. Only a battery can do either.</summary>
    public bool Draws { get; init; }

    /// <summary>Whether it cannot be started or stopped yet, as before its least time is over.</summary>
    public bool Held { get; init; }

    public double OnMinW { get; init; }

    /// <summary>With <see cref="MaxW"/>, the limits that it would have if it were on.</summary>
    public double MinW { get; init; }

    public double MaxW { get; init; }

    /// <summary>How often it has come to run since its node started.</summary>
    public int Starts { get; init; }

    /// <summary>How often in a row it has failed.</summary>
    public int Failures { get; init; }
}
