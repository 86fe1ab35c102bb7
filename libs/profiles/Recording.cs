using Apportion.Contracts.Fleets;

namespace Apportion.Profiles;

/// <summary>A file's series, and how it was understood.</summary>
public sealed record Recording
{
    /// <summary>In watts, or in shares of 1 when <see cref="IsNormalised"/>.</summary>
    public required TimeSeries Series { get; init; }

    /// <summary>The kind of file, in words.</summary>
    public required string Format { get; init; }

    public required string Column { get; init; }

    public required string? Entity { get; init; }

    /// <summary>The unit that the file is written in.</summary>
    public required SeriesUnit Unit { get; init; }

    public required EnergyKind? Energy { get; init; }

    public required int Rows { get; init; }

    public required int EmptyRows { get; init; }

    /// <summary>The usual time between rows.</summary>
    public required TimeSpan Step { get; init; }

    public required TimeBasis Basis { get; init; }

    /// <summary>The time of the first row. <see cref="Basis"/> says which parts of it mean anything.</summary>
    public required DateTime First { get; init; }

    /// <summary>The times of the last row and of the peak, on the file's own clock.</summary>
    public required DateTime Last { get; init; }

    public DateTime PeakTime => ClockAt(Series.PeakAt);

    /// <summary>For a counter this includes what it gained during gaps. Null for a normalised series.</summary>
    public required double? WattHours { get; init; }

    /// <summary>Everything that was inferred, mended or left out, each with the flag that overrules it.</summary>
    public required IReadOnlyList<string> Notes { get; init; }

    public bool IsNormalised => Unit.Dimension == Dimension.Normalised;

    /// <summary>What the file's clock showed at some time after the first row.</summary>
    internal Func<TimeSpan, DateTime> ClockAt { get; init; } = _ => default;

    /// <summary>When the last row ends, if it says so.</summary>
    internal DateTime? StatedEnd { get; init; }

    /// <summary>The last time that the file states: the end of its last row, or else the start.</summary>
    internal DateTime LastStatedTime => StatedEnd ?? Last;

    /// <summary>The zone of the file's clock, if the file or the user names one.</summary>
    internal TimeZoneInfo? Zone { get; init; }
}
