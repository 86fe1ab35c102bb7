using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <summary>Joins a date that has a row to itself to each time of day below it.</summary>
internal static class DateRows
{
    private const int SearchedRows = 50;

    /// <summary>Null for any other table. The first time must follow its date at once, and in the same column.</summary>
    public static Table? Join(Table table)
    {
        var head = table.Rows.Take(SearchedRows).ToList();
        var first = head.FindIndex(row => TimeOfDay(row) is not null);
        var isUnderHeadings = first > 1 && head[first - 2].Cells.Count(cell => Cell.KindOf(cell) == CellKind.Text) > 1;
        return isUnderHeadings && IsDateAlone(head[first - 1]) ? table with { Rows = Joined(table.Rows) } : null;
    }

    private static IEnumerable<Row> Joined(IEnumerable<Row> rows)
    {
        var date = "";
        List<Row> day = [];
        foreach (var row in rows)
        {
            if (!IsDateAlone(row))
            {
                day.Add(row);
                continue;
            }

            foreach (var dated in Dated(day, date))
            {
                yield return dated;
            }

            (date, day) = (row[0], []);
        }

        foreach (var dated in Dated(day, date))
        {
            yield return dated;
        }
    }

    /// <summary>A midnight after the day's other times is its end, whichever way the rows run.</summary>
    private static IEnumerable<Row> Dated(List<Row> day, string date)
    {
        var timed = day.FindAll(row => TimeOfDay(row) is not null);
        var clocks = timed.Select(TimeOfDay).Where(ticks => ticks > 0).ToList();
        var steps = clocks.Zip(clocks.Skip(1), (earlier, later) => later - earlier).ToList();
        var direction = steps.Count(step => step < 0) > steps.Count(step => step > 0) ? -1 : 1;
        if (steps.Exists(step => direction * step < -TimeSpan.TicksPerDay / 2))
        {
            throw new BadInputException($"the times below {Spelling.Quote(date)} run past midnight. Give each day its own date.");
        }

        var latest = clocks.Count == 0 ? null : timed[direction > 0 ? ^1 : 0];
        return day.Select(row => TimeOfDay(row) is { } ticks
            ? row with { Cells = [$"{date} {(ticks == 0 && row == latest ? "24:00" : row[0])}", .. row.Cells[1..]] }
            : row);
    }

    private static long? TimeOfDay(Row row) =>
        Cell.IsTime(row[0]) && TimestampParser.Parse(row[0]) is { HasDate: false } time ? time.ClockTicks : null;

    private static bool IsDateAlone(Row row) => row.Cells.Skip(1).All(cell => cell.Length == 0) && Cell.IsDate(row[0]);
}
