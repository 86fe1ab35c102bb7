namespace Apportion.Historian.Storage;

/// <summary>The widths of the roll-ups, and rounding to them. Each width divides the next.</summary>
internal static class TimeGrid
{
    public const long SecondMs = 1000;
    public const long MinuteMs = 60 * SecondMs;
    public const long QuarterMs = 15 * MinuteMs;
    public const long HourMs = 60 * MinuteMs;
    public const long FourHoursMs = 4 * HourMs;
    public const long DayMs = 24 * HourMs;

    /// <summary>Finest first.</summary>
    public static IReadOnlyList<long> RollupsMs { get; } = [MinuteMs, QuarterMs, FourHoursMs];

    /// <summary>The width of a roll-up as the column <c>step_s</c> holds it.</summary>
    public static int StepS(long widthMs) => (int)(widthMs / SecondMs);

    public static long Floor(long timeMs, long widthMs) => timeMs - (((timeMs % widthMs) + widthMs) % widthMs);

    public static long Ceiling(long timeMs, long widthMs) => Floor(timeMs + widthMs - 1, widthMs);
}
