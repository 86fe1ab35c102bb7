using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>A table whose headings are the other half of each row's time: one column to a day, or one row to a day.</summary>
internal static class WideTable
{
    /// <summary>Empty for any other table.</summary>
    public static List<ValueCell> ValueCells(List<Column> columns, List<Timestamp> rowStamps)
    {
        var rowsHaveDates = rowStamps.FirstOrDefault().HasDate;
        var rowsAreDays = 2 * rowStamps.Count(stamp => stamp.ClockTicks == 0) > rowStamps.Count;
        var midnights = new MidnightRollover();
        var slots = new List<ValueCell>();
        var titles = NumberedIntervals.AsTimes([.. columns.Select(column => column.Title)]);
        foreach (var (column, title) in columns.Zip(titles))
        {
            var heading = column.Headings.Prepend(title).Where(text => Cell.KindOf(text) == CellKind.Time)
                .Select(text => TimestampParser.Parse(text)).FirstOrDefault();
            if (heading is { } part && part.HasDate != rowsHaveDates && (part.HasDate ? part.ClockTicks == 0 : rowsAreDays))
            {
                slots.Add(new(column.Index, midnights.Apply(part)));
            }
        }

        return slots;
    }
}
