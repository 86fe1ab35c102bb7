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

    /// <summary>A midnight that stands next to the evening is the end of the day, whichever way the rows run.</summary>
    private static IEnumerable<Row> Dated(List<Row> day, string date)
    {
        bool IsEvening(int index) => day.ElementAtOrDefault(index) is { } row && TimeOfDay(row) > TimeSpan.TicksPerDay / 2;

        return day.Select((row, index) => TimeOfDay(row) switch
        {
            null => row,
            0 when IsEvening(index - 1) || IsEvening(index + 1) => row with { Cells = [$"{date} 24:00", .. row.Cells[1..]] },
            _ => row with { Cells = [$"{date} {row[0]}", .. row.Cells[1..]] },
        });
    }

    private static long? TimeOfDay(Row row) =>
        Cell.IsTime(row[0]) && TimestampParser.Parse(row[0]) is { HasDate: false } time ? time.ClockTicks : null;

    private static bool IsDateAlone(Row row) => row.Cells.Skip(1).All(cell => cell.Length == 0) && Cell.IsDate(row[0]);
}
