namespace Apportion.Historian.Storage;

/// <summary>The widths of the roll-ups, and rounding to them. Each width divides the next.</summary>
internal static class Grid
{
    public const long SecondMs = 1000;
    public const long MinuteMs = 60 * SecondMs;
    public const long QuarterMs = 15 * MinuteMs;
    public const long HourMs = 60 * MinuteMs;
    public const long FourHoursMs = 4 * HourMs;
    public const long DayMs = 24 * HourMs;

    /// <summary>Finest first.</summary>
    public static IReadOnlyList<long> RollupsMs { get; } = [MinuteMs, QuarterMs, FourHoursMs];

    public static long Floor(long timeMs, long widthMs) => timeMs - (((timeMs % widthMs) + widthMs) % widthMs);

    public static long Ceiling(long timeMs, long widthMs) => Floor(timeMs + widthMs - 1, widthMs);
}
