using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <summary>Turns a table that has its times across the top, and one named series to a row, so that time runs down.</summary>
internal static class Transposition
{
    public const int MinTimes = 3;

    private const int SearchedRows = 50;

    /// <summary>Null for any other table, such as one with a date in each row.</summary>
    public static Table? Rearrange(Table table)
    {
        var head = table.Rows.Take(SearchedRows).ToList();
        var top = head.FindIndex(row => AreTimes(NumberedIntervals.AsTimes(row.Cells)));
        if (top < 0)
        {
            return null;
        }

        var times = head[top] with { Cells = NumberedIntervals.AsTimes(head[top].Cells) };
        var labels = Array.FindIndex(times.Cells, Cell.IsTime);
        var series = head.Skip(top + 1).Where(row => row.Cells.Any(Cell.IsNumber)).ToList();

        // Bare numbers over rows without names number the columns, and not the hours.
        if (series.Count == 0 || (labels == 0 && !Cell.IsTime(head[top][0]))
            || series.Exists(row => row.Cells.Any(Cell.IsTime) || row.Cells.Take(labels).Any(Cell.IsNumber)))
        {
            return null;
        }

        var rows = table.Rows.Skip(top + 1).Take(TimeSeriesReader.MaxColumns).Prepend(times).ToList();
        Row.CheckWidth(rows.Count);
        var turned = Enumerable.Range(0, rows.Max(row => row.Cells.Length))
            .Select(column => new Row(column + 1, [.. rows.Select(row => row[column])]))
            .Where(row => !row.IsBlank)
            .ToList();
        return table with
        {
            RowWord = "column",
            Rows = turned,
            Remarks = [.. head.Take(top).Select(row => string.Join(' ', row.Cells)), .. table.Remarks],
            Rearrangement = "its rows are series, not times",
        };
    }

    private static bool AreTimes(string[] cells) => cells.Count(Cell.IsTime) >= MinTimes && !cells.Any(Cell.IsNumber);
}
