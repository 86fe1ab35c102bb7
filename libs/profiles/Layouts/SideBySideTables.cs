using System.Globalization;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>In "Time, PV, Time, Load" each series has times of its own, and must not be read with those of its neighbour.</summary>
internal static class SideBySideTables
{
    private const int SearchedRows = 50;

    /// <summary>The one table that has the values, and a context that names their column. Any other file is returned as it is.</summary>
    public static (Table Table, ReadContext Context) Choose(Table table, ReadContext context)
    {
        var head = table.Rows.Take(SearchedRows).ToList();
        var first = head.FindIndex(row => row.Cells.Count(IsTime) > 1 && row.Cells.Any(cell => Cell.KindOf(cell) == CellKind.Number));
        var starts = first > 0 ? Starts(head[first - 1], head[first]) : [];
        if (starts.Count < 2 || table.Rows.Skip(first).All(row => starts.TrueForAll(start => row[start] == row[starts[0]])))
        {
            return (table, context);
        }

        var commonRows = table.Rows.TakeWhile((row, index) => index <= first || starts.TrueForAll(start => row[start].Length > 0));
        var value = Layout.Find(table with { Rows = commonRows }, context).Value.Index;
        var own = Math.Max(0, starts.FindLastIndex(start => start < value));
        var (from, to) = (own == 0 ? 0 : starts[own], own + 1 < starts.Count ? starts[own + 1] : int.MaxValue);
        var rows = table.Rows
            .Select(row => row with { Cells = [.. row.Cells.Take(to).Select((cell, column) => column < from ? "" : cell)] })
            .Where(row => !row.IsBlank);
        var options = context.Options with { Column = (value + 1).ToString(CultureInfo.InvariantCulture) };
        return (table with { Rows = rows }, context with { Options = options });
    }

    /// <summary>The first column of times, and each later one that follows a value and is headed with the same words.</summary>
    private static List<int> Starts(Row headings, Row data)
    {
        List<int> starts = [Array.FindIndex(data.Cells, IsTime)];
        for (var column = starts[0] + 1; column < data.Cells.Length; column++)
        {
            if (IsTime(data[column]) && !IsTime(data[column - 1])
                && Vocabulary.Words(headings[column]).SequenceEqual(Vocabulary.Words(headings[starts[0]])))
            {
                starts.Add(column);
            }
        }

        return starts;
    }

    private static bool IsTime(string cell) => Cell.KindOf(cell) == CellKind.Time;
}
