namespace Apportion.Contracts.Fleets;

public enum DateOrder
{
    Dmy,
    Mdy,
    Ymd,
}

public enum DecimalMark
{
    Point,
    Comma,
}

public enum EnergyKind
{
    /// <summary>Each row is the energy of its own interval.</summary>
    Interval,

    /// <summary>Each row is a meter's running total.</summary>
    Counter,
}

/// <summary>Which end of its interval a row's time marks.</summary>
public enum IntervalEdge
{
    Start,
    End,
}

/// <summary>What a user may say of a time-series file that the file does not say itself. Null leaves it to the file.</summary>
public sealed record ReadingOptions
{
    public string? Column { get; init; }

    public string? Entity { get; init; }

    public string? Sheet { get; init; }

    public SeriesUnit? Unit { get; init; }

    public EnergyKind? Energy { get; init; }

    public TimeSpan? Step { get; init; }

    public TimeSpan? MaxGap { get; init; }

    public IntervalEdge? Timestamps { get; init; }

    public TimeZoneInfo? TimeZone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public DecimalMark? DecimalMark { get; init; }
}
