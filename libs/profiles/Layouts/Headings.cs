using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>The rows of headings over the data. Loggers stack several: device, channel, kind of value, unit.</summary>
internal sealed class Headings
{
    private const int MaxRows = 8;

    private readonly DataRegion data;
    private readonly int indent;
    private readonly List<Row> rows = [];

    public Headings(DataRegion data)
    {
        this.data = data;
        indent = data.Sample.Min(row => row.Indent);
        var isOneColumn = data.Sample.All(row => row.Cells.Skip(indent + 1).All(cell => cell.Length == 0));
        foreach (var source in data.Preamble.Reverse())
        {
            var row = source.IsComment ? source with { Cells = [source[0].TrimStart('#', '/', '%', ' '), .. source.Cells[1..]] } : source;
            var isRemark = row[indent] is [.., ':' or '='] || (!isOneColumn && !Values(row).Any());
            var isAside = source.IsComment && (row.Cells.Length != data.Sample[0].Cells.Length || data.Preamble.Any(IsPlainTitles));
            if (rows.Count == 0 && (isAside || (isRemark && !isOneColumn && row[indent] is not [.., ':' or '='])))
            {
                continue;
            }

            if (isRemark || isAside || (rows is [var below, ..] && IsDatedRemark(row, below)) || rows.Count == MaxRows)
            {
                break;
            }

            rows.Insert(0, row);
            if (row[indent].Length > 0 && !IsUnits(row))
            {
                break;
            }
        }
    }

    /// <summary>Tells a row in which a comma has cut the value in two, and pushed what follows past the last heading.</summary>
    public Func<Row, bool> SplitValueDetector(Column value, char? separator)
    {
        var (width, next) = (rows.Count > 0 ? rows.Max(row => row.Cells.Length) : int.MaxValue, value.Index + 1);
        var isNumberNext = 2 * data.Sample.Count(row => Cell.KindOf(row[next]) == CellKind.Number) > data.Sample.Count;
        bool MayBeCut(Row row) => separator == ',' && row[next].Length > 0 && row[next].All(char.IsAsciiDigit);
        return row => separator is not null && row.Cells.Length > width && row.Cells.Skip(width).Any(
            cell => Cell.KindOf(cell) == CellKind.Number || (MayBeCut(row) && (cell.Length > 0 || !isNumberNext)));
    }

    /// <summary>Whether a row among the data repeats the headings, as where two exports were joined.</summary>
    public bool Include(Row row) => data.Preamble.Any(above => above.Cells.AsSpan().SequenceEqual(row.Cells));

    public List<Column> Columns(IReadOnlyList<string> remarks)
    {
        var titles = rows.Where(row => !IsUnits(row)).DefaultIfEmpty(rows.LastOrDefault(new Row(0, [])))
            .MaxBy(row => (Values(row).Distinct().Count(), row[indent].Length > 0, !Values(row).Any(cell => cell.Any(char.IsAsciiDigit))))!;
        var width = Math.Max(data.Sample.Max(row => row.Cells.Length), titles.Cells.Length);
        return [.. Enumerable.Range(0, width).Select(index => StatedUnits.Add(Describe(index, titles[index]), remarks))];
    }

    private Column Describe(int index, string title)
    {
        var sample = data.Sample.Select(row => row[index]).Where(cell => !Cell.IsEmpty(cell)).ToList();
        var headings = rows.Select(row => row[index]).Where(cell => cell.Length > 0).ToList();
        return new()
        {
            Index = index,
            Title = title.Length > 0 ? title : headings.LastOrDefault(""),
            Headings = headings,
            Sample = sample,
            Kind = sample.Count == 0
                ? CellKind.Blank
                : sample.CountBy(Cell.KindOf).MaxBy(kind => (kind.Value, kind.Key != CellKind.Text)).Key,
        };
    }

    /// <summary>"Until, 2025-06-18" above "Time, kW" is a remark, but dates above "Time, kW, kW" head their columns.</summary>
    private bool IsDatedRemark(Row row, Row below)
    {
        var dated = row.Cells.Index().Skip(indent + 1).Where(cell => Cell.IsTime(cell.Item)).Select(cell => below[cell.Index]).ToList();
        var tellsColumnsApart = dated.Count > 1 && dated[0].Length > 0 && dated.Distinct().Count() == 1;
        return below[indent].Length > 0 && dated.Count > 0 && row[indent].Length > 0 && !tellsColumnsApart;
    }

    private bool IsPlainTitles(Row row) =>
        !row.IsComment && row.Cells.Length == data.Sample[0].Cells.Length && row[indent] is not [.., ':' or '='];

    private IEnumerable<string> Values(Row row) => row.Cells.Skip(indent + 1).Where(cell => cell.Length > 0);

    private bool IsUnits(Row row)
    {
        var cells = Values(row).DefaultIfEmpty(row[indent]).ToList();
        return 2 * cells.Count(StatedUnits.IsUnit) >= cells.Count;
    }
}
