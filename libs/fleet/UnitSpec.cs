namespace Apportion.Contracts.Fleets;

/// <summary>The terms of a resource that is either off, or gives or draws at least so much: an engine, or a car's charger.</summary>
/// <param name="OnMinWatts">A magnitude.</param>
public sealed record UnitSpec(double OnMinWatts)
{
    /// <summary>From being asked for power to giving it.</summary>
    public TimeSpan StartTime { get; init; }

    public TimeSpan MinOnTime { get; init; }

    public TimeSpan MinOffTime { get; init; }
}
