namespace Apportion.Plant;

/// <summary>How a converter departs from the paper's, which always obeys.</summary>
public sealed record Quirks
{
    public static Quirks None { get; } = new();

    /// <summary>The share of its rating that it can deliver or take.</summary>
    public double Cap { get; init; } = 1;

    /// <summary>How long a reference takes to have any effect.</summary>
    public TimeSpan Delay { get; init; }

    /// <summary>The time constant with which it then approaches the reference.</summary>
    public TimeSpan Lag { get; init; }

    public double RampWattsPerSecond { get; init; } = double.PositiveInfinity;

    /// <summary>A reference this close to the one that the converter follows is ignored.</summary>
    public double DeadbandWatts { get; init; }

    /// <summary>What PV can give, whatever the node believes.</summary>
    public double? SunWatts { get; init; }
}
