using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <summary>Repeats a date that stands only on the first row of its day, as it does in merged cells and in pivot tables.</summary>
internal static class MergedDates
{
    private const int SearchedRows = 50;

    /// <summary>Null for any other table. The cell after the date must hold the time of day, or the number of the hour.</summary>
    public static Table? Fill(Table table)
    {
        var head = table.Rows.Take(SearchedRows).ToList();
        foreach (var (index, (row, next)) in head.Zip(head.Skip(1)).Index())
        {
            var column = Array.FindIndex(row.Cells, Cell.IsDate);
            if (column >= 0 && next[column].Length == 0 && AreTimesOfDay(row[column + 1], next[column + 1]))
            {
                var kind = Cell.KindOf(row[column + 1]);
                bool LacksDate(Row other) => other[column].Length == 0 && Cell.KindOf(other[column + 1]) == kind;

                var isOnlyDates = head.Skip(index).All(each => TimestampParser.Parse(each[column]) is not { ClockTicks: > 0 });
                return isOnlyDates && !head.Take(index).Any(LacksDate) ? table with { Rows = Filled(table.Rows, column, LacksDate) } : null;
            }
        }

        return null;
    }

    private static IEnumerable<Row> Filled(IEnumerable<Row> rows, int column, Func<Row, bool> lacksDate)
    {
        var date = "";
        var midnights = new MidnightRollover();
        foreach (var row in rows)
        {
            string[] cells = [.. row.Cells];
            if (lacksDate(row))
            {
                cells[column] = date;
            }
            else if (Cell.IsDate(row[column]) && row[column] != date)
            {
                date = row[column];
                midnights = new();
            }

            // Times may run on past midnight without a new date. 01:00 is then 25:00 of the old one.
            if (TimestampParser.Parse(row[column + 1]) is { } clock && midnights.Apply(clock) is var later && later != clock)
            {
                cells[column + 1] = Workbook.Text(TimeSpan.FromTicks(later.ClockTicks));
            }

            yield return row with { Cells = cells };
        }
    }

    private static bool AreTimesOfDay(string first, string second) => Number.Parse(first) is { } hour
        ? Number.Parse(second)?.Value == hour.Value + 1
        : TimestampParser.Parse(first) is { HasDate: false } && TimestampParser.Parse(second) is { HasDate: false };
}
