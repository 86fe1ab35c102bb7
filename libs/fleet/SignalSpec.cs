namespace Apportion.Contracts.Fleets;

public enum SignalStart
{
    /// <summary>The first row plays at once.</summary>
    Now,

    /// <summary>Each row plays at the time written beside it.</summary>
    Clock,
}

/// <summary>A demand that is played from a file: a schedule in watts, or a regulation signal between -1 and 1.</summary>
public sealed record SignalSpec(string File)
{
    public ReadingOptions Reading { get; init; } = new();

    /// <summary>What a normalised signal's 1 stands for.</summary>
    public double? ScaleWatts { get; init; }

    /// <summary>Added to every value.</summary>
    public double BaseWatts { get; init; }

    public bool Loop { get; init; }

    /// <summary>Unless told, a schedule with dates or times of day follows the clock and anything else starts at once.</summary>
    public SignalStart? Start { get; init; }
}
