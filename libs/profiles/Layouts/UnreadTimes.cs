using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>Refuses a file that says more about its times than was understood.</summary>
internal static partial class UnreadTimes
{
    /// <summary>
    /// Where the date or the time of day is lacking, rows follow one another without a break. That must not hide the gaps, blocks or
    /// order that another column shows.
    /// </summary>
    /// <param name="stamps">What was understood of the first rows.</param>
    public static void RefuseNotUnderstood(List<Column> others, TimeColumns time, List<Timestamp> stamps)
    {
        var hasClock = stamps.Exists(stamp => stamp.ClockTicks > 0);
        if (time.IsElapsed || (hasClock && stamps[0].HasDate))
        {
            return;
        }

        var lacksOnlyClock = !time.IsAbsent && !hasClock;
        bool NamesMissingPart(Column column) =>
            hasClock ? column.TitleIs(Vocabulary.Time()) || column.TitleHas(Vocabulary.Date()) : column.TitleHas(Vocabulary.Time());

        bool IsTimeLike(Column column, string cell) => Cell.KindOf(cell) switch
        {
            CellKind.Text => TimeLike().IsMatch(cell) || (NamesMissingPart(column) && cell.Any(char.IsAsciiDigit)),
            CellKind.Number when lacksOnlyClock => column.TitleIs(Vocabulary.Time()) || column.TitleIs(Vocabulary.Hour()),
            CellKind.Number => cell.Length >= 8 && column.TitleHas(Vocabulary.Time()),
            _ => false,
        };

        foreach (var column in others.Where(column => column.Sample.Distinct().Skip(1).Any()))
        {
            if (2 * column.Sample.Count(cell => IsTimeLike(column, cell)) > column.Sample.Count)
            {
                throw new BadInputException(
                    $"{column.Quoted} holds times in a form that is not understood, such as {Spelling.Quote(column.Sample[0])}. "
                    + "Write dates as 2026-06-01, and times of day as 08:00.");
            }
        }

        if (time.IsAbsent && others.Count(column => column.Headings.Any(TimeLike().IsMatch)) >= Transposition.MinTimes)
        {
            throw new BadInputException(
                "its times run across the top, and its rows have no date in a form that is understood. Write dates as 2026-06-01.");
        }
    }

    /// <summary>A schedule that was played without such a column would ask for power at other times than it says.</summary>
    public static void RefuseInSchedule(List<Column> others, TimeColumns time, bool hasDates)
    {
        var unread = others.FindAll(column => column is { Unit: null, Kind: not CellKind.Blank }
            && !time.EndParts.Any(part => part.Column.Index == column.Index));
        if (unread.Find(column => column.NamesIntervalEnd() || column.TitleHas(Vocabulary.Duration())) is { } end)
        {
            throw EndNotRead(end);
        }

        if (!hasDates && unread.Find(column => column.TitleHas(Vocabulary.Date())) is { } date)
        {
            throw new BadInputException(
                $"{date.Quoted} is not read, so its rows would play on any day. Write dates such as 2026-06-01, or take the column out.");
        }
    }

    public static BadInputException EndNotRead(Column column) => new(
        $"{column.Quoted} is not read, so each row would hold until the next. Give the start and the end as times, "
        + "or take the column out and close each interval with a row of 0.");

    [GeneratedRegex(@"\d:\d\d|\d{4}[-/.年]\d\d?[-/.月]\d|\d[-/.]\d\d?[-/.]\d{4}|Date\(\d")]
    private static partial Regex TimeLike();
}
