using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Layouts;

/// <summary>One column's share of a row's time.</summary>
internal sealed record TimePart(Column Column, Func<string, Timestamp?> Read)
{
    /// <summary>It counts a day's intervals from 1, and so goes by the time since midnight even when the clocks change.</summary>
    public bool IsNumbered { get; init; }
}

/// <summary>The columns that together give each row its time. There may be none.</summary>
internal sealed partial record TimeColumns(IReadOnlyList<TimePart> Parts)
{
    /// <summary>The times are a stopwatch's, not a clock's.</summary>
    public bool IsElapsed { get; init; }

    /// <summary>Each time closes the interval that its value is of.</summary>
    public bool MarksIntervalEnds { get; init; }

    /// <summary>Where the times open intervals, the columns that close them.</summary>
    public IReadOnlyList<TimePart> EndParts { get; init; } = [];

    /// <summary>With one column to a day, the dates of them all. They show the order of day and month even if only one is read.</summary>
    public IReadOnlyList<Timestamp> HeadingDates { get; init; } = [];

    public bool IsAbsent => Parts.Count == 0;

    /// <summary>Whether rows say when they end, in <see cref="EndParts"/> or as in 08:00 - 09:00.</summary>
    public bool StatesEnds =>
        !IsAbsent && (EndParts.Count > 0 || Parts[^1].Column.Sample.Any(cell => TimestampParser.EndOf(cell).Length > 0));

    /// <summary>The order that a heading such as "dd/MM/yyyy" states.</summary>
    public DateOrder? StatedOrder =>
        Headings.Select(heading => OrderPattern().Match(heading)).FirstOrDefault(match => match.Success) is { } found
        ? found.Groups["dmy"].Success ? DateOrder.Dmy : found.Groups["mdy"].Success ? DateOrder.Mdy : DateOrder.Ymd
        : null;

    public TimeZoneInfo? StatedZone => ZoneOf([.. Headings]);

    private IEnumerable<string> Headings => Parts.SelectMany(part => part.Column.Headings);

    public static TimeColumns Find(List<Column> columns, ReadContext context)
    {
        var stamped = columns.Where(column => column.Kind == CellKind.Time && NumericTimes.WrittenHours(column) is null)
            .Select(column => (Column: column, Stamps: column.Times.ToList()))
            .ToList();
        var starts = stamped.Where(each => !each.Column.NamesIntervalEnd()).Select(each => each.Stamps[0].Parts).ToList();
        var ends = stamped.FindAll(each => each.Column.NamesIntervalEnd() && starts.Contains(each.Stamps[0].Parts));
        var endParts = ends.DistinctBy(each => each.Stamps[0].HasDate).Select(each => Written(each.Column)).ToList();
        stamped.RemoveAll(ends.Contains);
        var dates = stamped.Find(each => each.Stamps[0].HasDate && !each.Stamps.Exists(IsWhole)).Column;

        // Columns for year, month and day go before a date with a name of its own, such as "Contract end".
        var numericDate = NumericTimes.Date(columns);
        var date = dates is null || (numericDate.Count == 3 && !dates.TitleIs(Vocabulary.Time())) ? numericDate : [Written(dates)];
        var clocks = stamped.Find(each => !each.Stamps[0].HasDate).Column;
        var whole = stamped.Find(each => each.Stamps.Exists(IsWhole)).Column;
        if (whole is not null && date.Count > 0 && HasDummyDates(whole, dates))
        {
            context.Notes.Add($"The dates are those of {date[0].Column.Quoted}, and the other ones in {whole.Quoted} are not read.");
            clocks ??= whole;
            endParts = [.. ends.Where(each => each.Stamps[0].HasClock).Take(1).Select(each => TimeOfDay(each.Column))];
        }
        else if (whole is not null)
        {
            // No zone has three offsets, so these are the ends in 2025-06-17 08:00-09:00.
            if (whole.Sample.All(DashedClocks().IsMatch) && whole.Times.DistinctBy(stamp => stamp.OffsetQuarters).Count() > 2)
            {
                static ReadOnlySpan<char> Start(ReadOnlySpan<char> cell) => cell[..Math.Max(0, cell.LastIndexOfAny('-', '–'))];
                return new([new(whole, cell => TimestampParser.Parse(Start(cell)))]);
            }

            return whole.Sample.All(MayBeInterval)
                ? throw new BadInputException(
                    $"what follows the last dash in {Spelling.Quote(whole.Sample[0])} may be the end of an interval or an offset. "
                    + "Put spaces round the dash for an interval, or a T after the date for an offset.")
                : new([Written(whole)]) { MarksIntervalEnds = whole.NamesIntervalEnd(), EndParts = endParts };
        }

        if (date.Count == 0 && clocks is not null && clocks.Sample.All(MinutesAndSeconds().IsMatch))
        {
            return new([new(clocks, cell => TimestampParser.Parse($"0:{cell}"))]) { IsElapsed = true };
        }

        var clock = clocks is null
            ? NumericTimes.Clock(columns, hasDate: date.Count > 0, context)
            : [clocks == whole ? TimeOfDay(clocks) : Written(clocks)];
        if (date.Count == 0 && context.Options.Step is null && clock is [{ Column: var watch }] && watch.Sample.Any(PastOneDay().IsMatch))
        {
            throw new BadInputException(
                $"{watch.Quoted} may count hours and minutes, or minutes and seconds. Give the time between rows with --step.");
        }

        return date.Count + clock.Count > 0
            ? new([.. date, .. clock]) { MarksIntervalEnds = clocks?.NamesIntervalEnd() == true, EndParts = endParts }
            : NumericTimes.Counted(columns, context);
    }

    /// <summary>The zone that a heading such as "Time (UTC+10)" or "Time (Europe/Berlin)" states.</summary>
    public static TimeZoneInfo? ZoneOf(IReadOnlyList<string> headings) =>
        headings.Select(heading => ZonePattern().Match(heading)).FirstOrDefault(match => match.Success)?.Groups["offset"] switch
        {
            null => headings.SelectMany(heading => ZoneName().Matches(heading)).Select(name => TimeZones.Named(name.Value))
                .FirstOrDefault(zone => zone is not null),
            { Success: true, Value: var offset } => TimeZones.Offset(offset.Replace('−', '-').Replace(" ", "")),
            _ => TimeZoneInfo.Utc,
        };

    public bool Includes(Column column) => Parts.Any(part => part.Column.Index == column.Index);

    public bool StandsAfter(Column column) => !IsAbsent && Parts.All(part => part.Column.Index > column.Index);

    public Timestamp? Read(Row row)
    {
        var stamp = default(Timestamp);
        for (var index = 0; index < Parts.Count; index++)
        {
            if (Parts[index].Read(row[Parts[index].Column.Index]) is not { } part)
            {
                return null;
            }

            stamp = stamp.With(part);
        }

        return stamp;
    }

    public string Text(Row row) => string.Join(' ', Parts.Select(part => row[part.Column.Index]));

    private static TimePart Written(Column column) => new(column, cell => TimestampParser.Parse(cell));

    private static TimePart TimeOfDay(Column column) => new(column, cell => TimestampParser.Parse(cell) is { } stamp
        ? Timestamp.Clock(stamp.ClockTicks) with { OffsetQuarters = stamp.OffsetQuarters }
        : null);

    private static bool IsWhole(Timestamp stamp) => stamp is { HasDate: true, ClockTicks: > 0 };

    /// <summary>
    /// A program that has no type for a time of day gives it a date: the start of its calendar, or the day of the export. A column that
    /// is headed "Date" before it shows that, by differing more than a zone or a market's day can explain.
    /// </summary>
    private static bool HasDummyDates(Column times, Column? dates)
    {
        static IEnumerable<int> Days(Timestamp stamp) =>
            Enum.GetValues<DateOrder>().Select(order => DateOrders.Resolve(stamp, order)?.DayNumber).OfType<int>();
        static bool Differ(Timestamp time, Timestamp date) =>
            time.Year != 0 && date.Year != 0 && !Days(time).Any(day => Days(date).Any(other => Math.Abs(day - other) <= 1));

        return times.Times.First().Year is 1900 or 1904 or 1970
            || (dates?.Index < times.Index && dates.TitleIs(Vocabulary.Date())
                && (Differ(times.Times.First(), dates.Times.First()) || Differ(times.Times.Last(), dates.Times.Last())));
    }

    private static bool MayBeInterval(string cell) =>
        DashedClocks().IsMatch(cell) && TimestampParser.Parse(cell) is { } stamp
        && -stamp.OffsetQuarters * TimeSpan.TicksPerHour / 4 > stamp.ClockTicks;

    [GeneratedRegex(@" \d\d?:\d\d[-–]\d\d?:\d\d$")]
    private static partial Regex DashedClocks();

    /// <summary>As a spreadsheet shows a time that has a fraction of a second.</summary>
    [GeneratedRegex(@"^\d\d?:\d\d[.,]\d+$")]
    private static partial Regex MinutesAndSeconds();

    [GeneratedRegex(@"^(2[5-9]|[3-9]\d):\d\d(\.\d+)?$")]
    private static partial Regex PastOneDay();

    [GeneratedRegex(@"(?<!\w)((?<dmy>(dd?|tt|jj)[./-]mm?)|(?<mdy>mm?[./-]dd?)|(?<ymd>yy[./-]mm[./-]dd))(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex OrderPattern();

    [GeneratedRegex(@"[A-Z][a-z]+(/[A-Z][\w+-]+){1,2}")]
    private static partial Regex ZoneName();

    /// <summary>Not Etc/GMT+5, whose sign is the other way round.</summary>
    [GeneratedRegex(@"(?<![a-z])(utc|gmt)((?<!/gmt)(?<offset> ?[-+−] ?\d[\d:.]{0,4})|(?![a-z]| ?[-+−]))", RegexOptions.IgnoreCase)]
    private static partial Regex ZonePattern();
}
