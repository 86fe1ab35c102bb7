using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>A meter that reads 100.0 kWh at 08:00 and 100.4 at 08:15 has counted the 0.4 kWh beside 08:15 by that time.</summary>
internal static class RunningTotal
{
    private const int MinRows = 8;

    /// <summary>The column that already includes each row's value, in nine rows of ten where that shows.</summary>
    public static Column? ThatIncludes(Column value, List<Column> columns, IReadOnlyList<Row> rows) => columns.Find(total =>
    {
        List<bool> includes =
        [
            .. from pair in rows.Zip(rows.Skip(1))
               let gain = NumberIn(pair.Second, total) - NumberIn(pair.First, total)
               let later = NumberIn(gain > 0 ? pair.Second : pair.First, value)
               where later > 0 && NumberIn(pair.First, value) != NumberIn(pair.Second, value)
               select Math.Abs(Math.Abs(gain) - later) < 1e-3 * later,
        ];
        return includes.Count >= MinRows && includes.Count(isSo => isSo) >= 0.9 * includes.Count;
    });

    private static double NumberIn(Row row, Column column) => Number.Parse(row[column.Index])?.Value ?? double.NaN;
}
