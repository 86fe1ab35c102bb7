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
        var first = head.FindIndex(row => row.Cells.Count(Cell.IsTime) > 1 && row.Cells.Any(Cell.IsNumber));
        if (first < 1)
        {
            return (table, context);
        }

        var columns = new Headings(DataRegion.Find(table with { Rows = head[..(first + 1)] })).Columns([]);
        var (starts, width) = TimeColumnsOfEach(columns);
        bool HasOneTime(Row row) =>
            starts.TrueForAll(start => Enumerable.Range(0, width).All(at => row[start + at] == row[starts[0] + at]));

        var hasOwnValues = starts is [var one, var two, ..] && columns[one..two].Exists(column => column.Kind < CellKind.Time);
        if (!hasOwnValues || table.Rows.Skip(first).All(HasOneTime))
        {
            return (table, context);
        }

        var commonRows = table.Rows.TakeWhile((row, index) => index <= first || starts.TrueForAll(start => row[start].Length > 0));
        var value = Layout.Find(table with { Rows = commonRows }, context with { Notes = [] }).Value;
        var own = Math.Max(0, starts.FindLastIndex(start => start < value.Index));
        var (from, to) = (own == 0 ? 0 : starts[own], own + 1 < starts.Count ? starts[own + 1] : int.MaxValue);
        var rows = table.Rows
            .Select(row => row with { Cells = [.. row.Cells.Take(to).Select((cell, column) => column < from ? "" : cell)] })
            .Where(row => !row.IsBlank);
        context.Notes.Add($"The file holds {starts.Count} tables side by side, and {value.Quoted} is read with its own table's times.");
        var options = context.Options with { Column = (value.Index + 1).ToString(CultureInfo.InvariantCulture) };
        return (table with { Rows = rows }, context with { Options = options });
    }

    /// <summary>Where the first run of columns of times starts, and each later run that is headed like it, and how long they are.</summary>
    private static (List<int> Starts, int Width) TimeColumnsOfEach(List<Column> columns)
    {
        var model = columns.SkipWhile(column => column.Kind != CellKind.Time).TakeWhile(column => column.Kind == CellKind.Time).ToList();
        List<int> starts =
        [
            .. from start in columns
               where start.Kind == CellKind.Time && (start.Index == 0 || columns[start.Index - 1].Kind != CellKind.Time)
               where start.Index + model.Count < columns.Count && model.Zip(columns.Skip(start.Index), AreAlike).All(areAlike => areAlike)
               select start.Index,
        ];
        return (starts, model.Count);
    }

    /// <summary>As "Time" and "Time.1" are, and "PV time" and "Load time", but not "Start time" and "End time".</summary>
    private static bool AreAlike(Column first, Column other)
    {
        var (words, otherWords) = (Vocabulary.Words(first.Title).ToList(), Vocabulary.Words(other.Title).ToList());
        var differOnlyInName = words.Count == otherWords.Count && words.Intersect(otherWords).Any(Vocabulary.Time().IsMatch)
            && first.NamesIntervalEnd() == other.NamesIntervalEnd() && !other.TitleHas(Vocabulary.RecordKeeping())
            && !other.TitleHas(Vocabulary.Extreme());
        return other.Kind == CellKind.Time && first.Times.First().Parts == other.Times.First().Parts
            && words.Count > 0 && (words.SequenceEqual(otherWords) || differOnlyInName);
    }
}
