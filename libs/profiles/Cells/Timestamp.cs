namespace Apportion.Profiles.Cells;

internal enum DateForm : byte
{
    None,

    /// <summary>Month, then day, beyond doubt: ISO 8601, a named month, or columns of their own.</summary>
    Unambiguous,

    /// <summary>As 01/02/2024, in an order that only the whole file can show.</summary>
    Ambiguous,

    /// <summary>As 01.02.2024, which everywhere has the day first.</summary>
    Dotted,
}

/// <summary>A time as it is written, or a part of one. It is sixteen bytes, since a file may hold millions.</summary>
/// <param name="ClockTicks">Since midnight, or without a date since any start.</param>
/// <param name="Year">0 if there is none, and <see cref="ShortYear"/> more than a year of two digits.</param>
/// <param name="MonthOrDay">The first number of the date: the month, unless the form leaves the order open.</param>
/// <param name="OffsetQuarters">From UTC, in quarters of an hour.</param>
internal readonly record struct Timestamp(
    long ClockTicks = 0,
    short Year = 0,
    byte MonthOrDay = 0,
    byte DayOrMonth = 0,
    DateForm Form = DateForm.None,
    bool HasClock = false,
    sbyte? OffsetQuarters = null)
{
    public const int ShortYear = 100;

    public bool HasDate => Form != DateForm.None;

    public (bool HasDate, bool HasClock) Parts => (HasDate, HasClock);

    public static Timestamp Clock(long ticks) => new(ticks, HasClock: true);

    public static Timestamp Of(DateTime time) =>
        new(time.TimeOfDay.Ticks, (short)time.Year, (byte)time.Month, (byte)time.Day, DateForm.Unambiguous, true);

    /// <summary>Puts together two parts, such as a date and a time of day.</summary>
    public Timestamp With(Timestamp part) => new(
        ClockTicks + part.ClockTicks,
        Math.Max(Year, part.Year),
        Math.Max(MonthOrDay, part.MonthOrDay),
        Math.Max(DayOrMonth, part.DayOrMonth),
        HasDate ? Form : part.Form,
        HasClock || part.HasClock,
        OffsetQuarters ?? part.OffsetQuarters);

    public bool HasDateOf(Timestamp other) => Year == other.Year && MonthOrDay == other.MonthOrDay && DayOrMonth == other.DayOrMonth;
}
