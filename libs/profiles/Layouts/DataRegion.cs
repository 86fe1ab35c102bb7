using Apportion.Contracts;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>Where the data starts, below whatever titles and headings a file has.</summary>
/// <param name="Preamble">The rows before the data.</param>
/// <param name="Sample">The first rows of data, without any that are broken.</param>
internal sealed record DataRegion(IReadOnlyList<Row> Preamble, IReadOnlyList<Row> Sample)
{
    private const int SampledRows = 2000;
    private const int SampledCells = 200_000;

    /// <summary>The data is the rows of the commonest shape, and starts with the first of them.</summary>
    public static DataRegion Find(Table table)
    {
        var cells = 0;
        var head = table.Rows.TakeWhile((row, index) => index < SampledRows && ((cells += row.Cells.Length) < SampledCells || index < 50))
            .ToList();
        var shapes = head.ConvertAll(ShapeOf);
        var shape = shapes.OfType<Shape>().CountBy(each => each).Reverse()
            .OrderByDescending(each => !each.Key.IsLabelled && each.Value > 1).ThenByDescending(each => each.Value)
            .Select(each => each.Key).FirstOrDefault()
            ?? throw new BadInputException($"no {table.RowWord} near the start holds a time with a value, or a number.");

        // A preamble may give dates too, but the data's headings come between them and the first value.
        var firstValue = Enumerable.Range(0, head.Count).FirstOrDefault(row => shapes[row] == shape && HasNumber(head[row]));
        var start = shapes.IndexOf(shape, Math.Max(0, head.FindLastIndex(firstValue, IsHeadings)));
        while (start + 1 < head.Count && IsHeadings(head[start + 1]) && shapes.IndexOf(shape, start + 1) is > 0 and var next)
        {
            start = next;
        }

        var sample = head.Where((_, index) => index >= start && shapes[index] == shape).ToList();
        while (start > 0 && IsBrokenData(head[start - 1], isBelowHeadings: start > 1 && IsHeadings(head[start - 2]), sample[0]))
        {
            start--;
        }

        // Rows that stop after their time, as at night, are data if they follow the headings.
        var headings = head.FindLastIndex(Math.Max(start - 1, 0), row => row.Cells is not [var only] || Cell.KindOf(only) != CellKind.Time);
        start = start > 0 && headings >= 0 && IsHeadings(head[headings]) ? headings + 1 : start;

        return new(head[..start], sample);
    }

    private static Shape? ShapeOf(Row row)
    {
        var kinds = Array.ConvertAll(row.Cells, Cell.KindOf);
        var time = Array.IndexOf(kinds, CellKind.Time);
        return kinds switch
        {
            _ when row.IsComment => null,
            [] => null,
            _ when time >= 0 => kinds.Length > 1 ? new(time) : null,
            [CellKind.Blank] => new(-1),
            _ when kinds[row.Indent] is CellKind.Number or CellKind.Missing => new(-1, row.Indent),
            _ => kinds.Contains(CellKind.Number) ? new(-1, row.Indent, IsLabelled: true) : null,
        };
    }

    private static bool HasNumber(Row row) => row.Cells.Any(cell => Cell.KindOf(cell) == CellKind.Number);

    private static bool IsHeadings(Row row) =>
        !row.IsComment && row.Cells.Skip(1).Any(cell => Cell.KindOf(cell) == CellKind.Text)
        && !row.Cells.Any(cell => Cell.KindOf(cell) is CellKind.Number or CellKind.Time);

    /// <summary>A first row with a broken time must be reported, not taken for the headings.</summary>
    private static bool IsBrokenData(Row row, bool isBelowHeadings, Row intact) =>
        row.Cells.Length > 1 && row.Cells.Length == intact.Cells.Length && !row.IsComment
        && (isBelowHeadings || row[0] is [>= '0' and <= '9', ..])
        && row.Cells.Skip(1).Select(Cell.KindOf).SequenceEqual(intact.Cells.Skip(1).Select(Cell.KindOf));

    /// <param name="TimeColumn">The first cell that holds a time, or -1.</param>
    /// <param name="IsLabelled">A text and then numbers, which is also how the lines of a preamble look.</param>
    private sealed record Shape(int TimeColumn, int Indent = 0, bool IsLabelled = false);
}
