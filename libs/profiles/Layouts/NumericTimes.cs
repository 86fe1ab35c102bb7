using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>Times that are written as plain numbers: a column each for month, day and hour, or one count from some start.</summary>
internal static partial class NumericTimes
{
    private const double MaxElapsedTicks = Limits.SeriesDays * TimeSpan.TicksPerDay;

    public static List<TimePart> Date(List<Column> columns)
    {
        var month = columns.Find(column => column.TitleIs(Vocabulary.Month()));
        if (month is null || Named(columns, Vocabulary.Day()) is not { } day)
        {
            return columns.Find(HoldsPackedDates) is { } packed
                ? [new(packed, Unpack)]
                : [.. columns.Where(HoldsWholeDayNumbers).Take(1).Select(DayNumbers)];
        }

        List<TimePart> parts =
        [
            new(month, cell => Month(cell) is { } value ? new(MonthOrDay: (byte)value, Form: DateForm.Unambiguous) : null),
            new(day, cell => Whole(cell, 1, 31) is { } value ? new(DayOrMonth: (byte)value) : null),
        ];
        return Named(columns, Vocabulary.Year()) is { } year ? [new(year, Year), .. parts] : parts;
    }

    public static List<TimePart> Clock(List<Column> columns, bool hasDate, ReadContext context)
    {
        // Without a date, only "hour" and "hour ending" are times of day: "hours" have merely passed.
        var hour = hasDate
            ? columns.Find(HoldsHoursOfDay)
            : Named(columns, Vocabulary.Hour()) is { Title: not [.., 's' or 'S'] and not "h" } alone ? alone
            : columns.Find(column => HoldsHoursOfDay(column) && column.NamesIntervalEnd() && columns.Count(HoldsHoursOfDay) == 1);
        if (hour is null)
        {
            TimePart? Read(Column column) =>
                WrittenHours(column) ?? (hasDate ? PackedClock(column) ?? DayFractions(column) ?? Periods(column, context) : null);
            return [.. columns.Select(Read).OfType<TimePart>().Take(1)];
        }

        var minute = Named(columns, Vocabulary.Minute());
        var countsFromOne = context.Options.Timestamps is null && minute is null
            && hour.Numbers.Any() && hour.Numbers.All(value => value >= 1)
            && (hour.NamesIntervalEnd() || (hour.Numbers.Contains(24) && hour.Numbers.Contains(1)));
        if (countsFromOne)
        {
            context.Notes.Add("Hours count from 1, so each is read as the hour that ends then.");
        }

        List<TimePart> parts = [Count(hour, TimeSpan.TicksPerHour, countsFromOne ? 1 : 0)];
        if (minute is not null)
        {
            parts.Add(Count(minute, TimeSpan.TicksPerMinute));
            if (Named(columns, Vocabulary.Second()) is { } second)
            {
                parts.Add(Count(second, TimeSpan.TicksPerSecond));
            }
        }

        return parts;
    }

    /// <summary>Whole hours as 09h, 9 Uhr or 09-10. Null for any other column.</summary>
    public static TimePart? WrittenHours(Column column)
    {
        static Timestamp? Read(string cell)
        {
            var groups = WrittenHour().Match(cell).Groups;
            var hour = Whole(groups["start"].Value, 0, 24);
            var lastsAnHour = !groups["end"].Success || Whole(groups["end"].Value, 0, 24) % 24 == (hour + 1) % 24;
            return hour is { } start && lastsAnHour ? Timestamp.Clock(start * TimeSpan.TicksPerHour) : null;
        }

        var fits = column.Sample.Count > 1 && NamesClock(column) && column.Sample.All(cell => Read(cell) is not null);
        return fits ? new(column, Read) : null;
    }

    /// <summary>Unix time, a spreadsheet's day number, digits run together, or time elapsed.</summary>
    public static TimeColumns Counted(List<Column> columns, ReadContext context)
    {
        var numeric = columns.FindAll(column => IsPlain(column) && column.Numbers.Any());
        var column = numeric.Find(each => each.TitleHas(Vocabulary.Time()) || (TicksPerUnit(each) is not null && Rises(each)))
            ?? numeric.Take(1).FirstOrDefault(first => Rises(first) && (first.Title.Length == 0 || UnixTicks(first) is not null));
        if (column is null || columns.Count(each => each.Kind != CellKind.Blank || each.Title.Length > 0) < 2)
        {
            return new([]);
        }

        if (IsPacked(column, 10) || IsPacked(column, 12) || IsPacked(column, 14))
        {
            return new([new(column, Unpack)]);
        }

        if (UnixTicks(column) is { } ticksPerCount)
        {
            return new([Since(DateTime.UnixEpoch, column, ticksPerCount, isUtc: true)]) { MarksIntervalEnds = column.NamesIntervalEnd() };
        }

        if (TicksPerUnit(column) is { } ticks)
        {
            return new([Count(column, ticks)]) { IsElapsed = true };
        }

        var values = column.Numbers.ToList();
        if (values.TrueForAll(IsDayNumber) && values.Max() - values.Min() < values.Count / 2.0)
        {
            context.Notes.Add($"{column.Quoted} is read as a spreadsheet's day numbers.");
            return new([DayNumbers(column)]);
        }

        // 0, 1, 2 may count seconds, but as likely hours or rows, and surely so if there are a day's or a year's worth.
        var countsRows = values.Zip(values.Skip(1)).All(pair => pair.Second - pair.First == 1);
        if (countsRows && (column.Title.Length == 0 || values.Count is 24 or 25 or 48 or 96 or 168 or 288 or 1440))
        {
            return new([]);
        }

        if (context.Options.Step is null && context.Use == SeriesUse.Schedule)
        {
            throw new BadInputException(
                $"{column.Quoted} may be seconds from the start, or times of day. Head it 'seconds', or write times such as 08:00.");
        }

        if (context.Options.Step is null)
        {
            context.Notes.Add($"{column.Quoted} states no unit and is read as seconds; --step overrules that.");
        }

        return new([Count(column, TimeSpan.TicksPerSecond)]) { IsElapsed = true };
    }

    /// <summary>Whether a column numbers the rows or holds a part of their time, and so is no value.</summary>
    public static bool IsIndexOrTime(Column column) =>
        IsPlain(column) && !column.TitleHas(Vocabulary.Power()) && (IsPartOfTime(column) || NumbersRows(column));

    private static bool NamesClock(Column column) =>
        (column.TitleHas(Vocabulary.Time()) || column.TitleHas(Vocabulary.Hour())) && !column.TitleHas(Vocabulary.Date());

    /// <summary>As 930 for 09:30. A count of minutes or periods would have a 60 or a 99 in it.</summary>
    private static TimePart? PackedClock(Column column)
    {
        static Timestamp? Read(string cell) => Whole(cell, 0, 2400) is { } value && value % 100 < 60
            ? Timestamp.Clock(new TimeSpan(value / 100, value % 100, 0).Ticks)
            : null;

        var fits = IsPlain(column) && NamesClock(column) && column.Numbers.Any(value => value >= 100);
        return fits && column.Sample.All(cell => Read(cell) is not null) ? new(column, Read) : null;
    }

    /// <summary>A spreadsheet shows a time that has lost its format as a fraction of the day, such as 0.5 for noon.</summary>
    private static TimePart? DayFractions(Column column)
    {
        static Timestamp? Read(string cell) => Number.Parse(cell)?.Value is >= 0 and <= 1 and var share
            ? Timestamp.Clock(ToSeconds(share * TimeSpan.TicksPerDay))
            : null;

        // With few decimals, as 0.01 for 00:15, the times are lost.
        static bool IsExact(string cell) => Read(cell) is { } time && (cell.Length >= 8 || time.ClockTicks % TimeSpan.TicksPerMinute == 0);

        var fits = IsPlain(column) && NamesClock(column) && column.Numbers.Distinct().Count() > 2;
        return fits && column.Sample.All(IsExact) ? new(column, Read) : null;
    }

    /// <summary>Settlement periods, which show how many a day has by starting again. A day of 25 hours has a few more.</summary>
    private static TimePart? Periods(Column column, ReadContext context)
    {
        var isNamed = IsPlain(column) && (NamesClock(column) || column.TitleHas(Vocabulary.Period()));
        if (!isNamed || column.Numbers.Count(value => value == 1) < 2 || column.Sample.Any(cell => Whole(cell, 1, 300) is null))
        {
            return null;
        }

        var last = column.Numbers.Max();
        var perDay = NumberedIntervals.PerDay.FirstOrDefault(count => last == count || last == count * 25 / 24);
        if (perDay == 0)
        {
            return null;
        }

        context.Notes.Add($"{column.Quoted} is read as numbering the {perDay} periods of each day.");
        return Count(column, TimeSpan.TicksPerDay / perDay, first: 1);
    }

    private static bool IsPartOfTime(Column column) =>
        column.TitleHas(Vocabulary.Time()) || TicksPerUnit(column) is not null
        || column.TitleIs(Vocabulary.Year()) || column.TitleIs(Vocabulary.Month());

    private static bool NumbersRows(Column column) =>
        Rises(column)
        && (column.TitleHas(Vocabulary.Index()) || column.TitleIs(Vocabulary.Identifier()) || column is { Index: 0, Title: "" });

    private static bool IsPlain(Column column) => column is { Kind: CellKind.Number, Unit: null, OtherUnit: null };

    // "Hour 1" heads a value, in a table with one row to a day.
    private static bool HoldsHoursOfDay(Column column) =>
        IsPlain(column) && column.TitleHas(Vocabulary.Hour()) && !column.Title.Any(char.IsAsciiDigit)
        && column.Numbers.All(value => value is >= 0 and <= 25 && double.IsInteger(4 * value));

    private static bool HoldsPackedDates(Column column) =>
        (column.TitleHas(Vocabulary.Time()) || column.TitleIs(Vocabulary.DateOrData())) && IsPacked(column, digits: 8);

    private static bool IsDayNumber(double value) => value is > 25_000 and < 75_000;

    private static bool HoldsWholeDayNumbers(Column column) =>
        IsPlain(column) && column.TitleHas(Vocabulary.Date()) && column.Numbers.All(value => IsDayNumber(value) && double.IsInteger(value));

    private static TimePart DayNumbers(Column column) => Since(new(1899, 12, 30), column, TimeSpan.TicksPerDay, isUtc: false);

    private static bool Rises(Column column) => column.Numbers.Zip(column.Numbers.Skip(1)).All(pair => pair.First <= pair.Second)
        && column.Numbers.Distinct().Skip(1).Any();

    private static Column? Named(List<Column> columns, Regex word) =>
        columns.Find(column => column.Kind == CellKind.Number && column.TitleIs(word));

    private static long? TicksPerUnit(Column column) => column switch
    {
        _ when column.TitleHas(Vocabulary.Millisecond()) => TimeSpan.TicksPerMillisecond,
        _ when column.TitleHas(Vocabulary.Second()) => TimeSpan.TicksPerSecond,
        _ when column.TitleHas(Vocabulary.Minute()) => TimeSpan.TicksPerMinute,
        _ when column.TitleHas(Vocabulary.Hour()) => TimeSpan.TicksPerHour,
        _ when column.TitleHas(Vocabulary.Day()) => TimeSpan.TicksPerDay,
        _ => null,
    };

    /// <summary>From 1980 to 2100, counts of seconds, milliseconds, microseconds and nanoseconds cannot be taken for one another.</summary>
    private static double? UnixTicks(Column column) => Enumerable.Range(0, 4).Select(power => Math.Pow(1000, power))
        .Where(perSecond => column.Numbers.First() / perSecond is > 3.15e8 and < 4.1e9)
        .Select(perSecond => (double?)(TimeSpan.TicksPerSecond / perSecond))
        .FirstOrDefault();

    private static bool IsPacked(Column column, int digits) =>
        column.Kind == CellKind.Number
            && 10 * column.Sample.Count(cell => cell.Length == digits && Unpack(cell) is not null) > 9 * column.Sample.Count;

    private static Timestamp? Unpack(string cell) =>
        TimestampParser.Parse(cell.Length > 8 ? $"{cell[..8]}T{cell[8..].PadRight(4, '0')}" : cell);

    private static Timestamp? Year(string cell) =>
        (Whole(cell, 1900, 2200) ?? Timestamp.ShortYear + Whole(cell, 0, 99)) is { } year ? new(Year: (short)year) : null;

    private static int? Month(string cell) => Whole(cell, 1, 12) ?? DateParser.Month(cell);

    private static int? Whole(string cell, int min, int max) =>
        Number.Parse(cell)?.Value is { } value && double.IsInteger(value) && value >= min && value <= max ? (int)value : null;

    private static TimePart Count(Column column, long ticksPerUnit, int first = 0)
    {
        Timestamp? Read(string cell) => (Number.Parse(cell)?.Value - first) * ticksPerUnit is >= 0 and < MaxElapsedTicks and var ticks
            ? Timestamp.Clock(ToMilliseconds(ticks))
            : null;

        return new(column, Read) { IsNumbered = first == 1 };
    }

    private static TimePart Since(DateTime epoch, Column column, double ticksPerUnit, bool isUtc) => new(column, cell =>
    {
        if (Number.Parse(cell)?.Value * ticksPerUnit is not (>= 0 and < 2 * MaxElapsedTicks and var ticks))
        {
            return null;
        }

        // Day numbers are shown with five or six decimals, which is only good to the second.
        var rounded = isUtc ? ToMilliseconds(ticks) : ToSeconds(ticks);
        return Timestamp.Of(epoch.AddTicks(rounded)) with { OffsetQuarters = isUtc ? 0 : null };
    });

    private static long ToSeconds(double ticks) => (long)Math.Round(ticks / TimeSpan.TicksPerSecond) * TimeSpan.TicksPerSecond;

    private static long ToMilliseconds(double ticks) =>
        (long)Math.Round(ticks / TimeSpan.TicksPerMillisecond) * TimeSpan.TicksPerMillisecond;

    [GeneratedRegex(@"^(?<start>\d\d?) ?((h|Uhr)|h? ?[-–] ?(?<end>\d\d?) ?(h|Uhr)?)$")]
    private static partial Regex WrittenHour();
}
