namespace Apportion.Profiles.Cells;

internal enum DateForm : byte
{
    None,

    /// <summary>Month, then day, beyond doubt: ISO 8601, a named month, or columns of their own.</summary>
    Certain,

    /// <summary>As 01/02/2024, in an order that only the whole file can show.</summary>
    Open,

    /// <summary>As 01.02.2024, which everywhere has the day first.</summary>
    Dotted,
}

/// <summary>A time as it is written, or a part of one. It is sixteen bytes, since a file may hold millions.</summary>
/// <param name="ClockTicks">Since midnight, or without a date since any start.</param>
/// <param name="Year">0 if there is none, and <see cref="ShortYear"/> more than a year of two digits.</param>
/// <param name="OffsetQuarters">From UTC, in quarters of an hour.</param>
internal readonly record struct Stamp(
    long ClockTicks = 0,
    short Year = 0,
    byte First = 0,
    byte Second = 0,
    DateForm Form = DateForm.None,
    bool HasClock = false,
    sbyte? OffsetQuarters = null)
{
    public const int ShortYear = 100;

    public bool HasDate => Form != DateForm.None;

    public static Stamp Clock(long ticks) => new(ticks, HasClock: true);

    public static Stamp Of(DateTime time) =>
        new(time.TimeOfDay.Ticks, (short)time.Year, (byte)time.Month, (byte)time.Day, DateForm.Certain, true);

    /// <summary>Puts together two parts, such as a date and a time of day.</summary>
    public Stamp With(Stamp part) => new(
        ClockTicks + part.ClockTicks,
        Math.Max(Year, part.Year),
        Math.Max(First, part.First),
        Math.Max(Second, part.Second),
        HasDate ? Form : part.Form,
        HasClock || part.HasClock,
        OffsetQuarters ?? part.OffsetQuarters);

    public bool HasDateOf(Stamp other) => Year == other.Year && First == other.First && Second == other.Second;
}
