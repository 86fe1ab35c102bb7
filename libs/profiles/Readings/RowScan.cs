using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Readings;

/// <summary>The one pass over all of a table's rows, which takes the readings from them.</summary>
internal sealed partial class RowScan
{
    private const int MaxFooterRows = 100;

    private readonly Layout layout;
    private readonly ReadContext context;
    private readonly Func<Row, bool> hasSplitValue;
    private readonly BrokenRows broken;
    private readonly EntityFilter entities;
    private readonly CellUnits units;
    private readonly TimeColumns endColumns;
    private readonly MidnightRollover midnights = new();

    /// <summary>Rows that hold no data. They are a footer unless more data follows.</summary>
    private readonly List<Row> nonDataRows = [];

    /// <summary>Whether the headings have come again since the last row of data.</summary>
    private bool isNewBlock;
    private Timestamp previous;
    private int? secondDayLine;

    private RowScan(Table table, Layout layout, ReadContext context)
    {
        this.layout = layout;
        this.context = context;
        broken = new(context);
        entities = new(layout);
        units = new(layout.UnitColumn, broken, context);
        hasSplitValue = layout.Headings.SplitValueDetector(layout.Value, table.Separator);
        endColumns = new(layout.Time.EndParts);
        Lengths = new(layout.LengthColumn);
        Ends = layout.Time.StatesEnds && layout.ValueCells.Count == 1 ? [] : null;
    }

    public List<Reading> Readings { get; private set; } = [];

    /// <summary>The stated end of each reading, or null if the file states none.</summary>
    public List<Timestamp?>? Ends { get; }

    public RowLengths Lengths { get; }

    /// <inheritdoc cref="CellUnits.Common"/>
    public SeriesUnit? CellUnit => units.Common;

    public static RowScan Run(Table table, Layout layout, ReadContext context)
    {
        var scan = new RowScan(table, layout, context);
        foreach (var row in ReadAhead.Of(table.Rows.Skip(layout.Start)))
        {
            scan.Take(row);
        }

        scan.Finish();
        return scan;
    }

    private void Take(Row row)
    {
        if (row.IsComment)
        {
            return;
        }

        if (layout.Time.Read(row) is not { } stamp
            || (layout.Time.IsAbsent && (IsTotal(row) || Cell.KindOf(row[layout.Value.Index]) > CellKind.Number)))
        {
            TakeNonDataRow(row);
            return;
        }

        if (nonDataRows.Count > 0)
        {
            ResumeData(stamp);
        }

        isNewBlock = false;
        previous = stamp;
        if (!entities.Accept(row, stamp))
        {
            return;
        }

        var isIntact = !hasSplitValue(row);
        if (!isIntact)
        {
            broken.Add(row.Line, "it has more cells than there are headings, as when a decimal comma is not in quotes");
        }

        stamp = layout.Time.IsElapsed ? stamp : midnights.Apply(stamp);
        var hasPassedMidnight = stamp != previous;
        if (secondDayLine is null && hasPassedMidnight && stamp.ClockTicks - Readings[0].Time.ClockTicks > TimeSpan.TicksPerDay)
        {
            secondDayLine = row.Line;
        }

        Ends?.Add(EndOf(row));
        Lengths.See(row);
        for (var index = 0; index < layout.ValueCells.Count; index++)
        {
            var slot = layout.ValueCells[index];
            Add(stamp.With(slot.Part), isIntact ? ValueOf(row, row[slot.Column]) : null, row.Line);
        }
    }

    private Timestamp? EndOf(Row row)
    {
        var text = endColumns.IsAbsent ? TimestampParser.EndOf(row[layout.Time.Parts[^1].Column.Index]) : endColumns.Text(row).Trim();
        if ((endColumns.IsAbsent ? TimestampParser.Parse(text) : endColumns.Read(row)) is { HasClock: true } end)
        {
            return end;
        }

        return context.IsDemand && text.Length > 0
            ? throw new BadInputException(
                $"{context.At(row.Line)}: the end, {Spelling.Quote(text)}, has no time of day that is understood.")
            : null;
    }

    private void TakeNonDataRow(Row row)
    {
        if (IsTotal(row) || layout.Headings.Include(row))
        {
            isNewBlock |= !IsTotal(row);
            return;
        }

        nonDataRows.Add(row);
        var timeCell = row[layout.Time.IsAbsent ? 0 : layout.Time.Parts[0].Column.Index];
        if (nonDataRows.Count > MaxFooterRows || timeCell is [>= '0' and <= '9', ..])
        {
            ReportNonDataRows();
        }
    }

    /// <summary>
    /// Rows without data in the midst of a file are broken, unless they head a block. A block goes on with the same series only if it has
    /// the same headings and its own dates: two tables from 00:00 to 23:45 may as well be import and export as Monday and Tuesday.
    /// </summary>
    private void ResumeData(Timestamp stamp)
    {
        var startsAgain = !stamp.HasDate && stamp.ClockTicks < previous.ClockTicks;
        if (startsAgain || nonDataRows.Exists(IsOtherHeadings) || (isNewBlock && layout.Time.IsAbsent))
        {
            throw new BadInputException(
                $"{context.At(nonDataRows[0].Line)}: another table starts here, so the file may hold several series. "
                + "Keep only one table in the file.");
        }

        if (isNewBlock)
        {
            nonDataRows.RemoveAll(title => Cell.KindOf(title[layout.Value.Index]) != CellKind.Number);
        }

        ReportNonDataRows();
    }

    private bool IsOtherHeadings(Row row) =>
        Cell.KindOf(row[layout.Value.Index]) == CellKind.Text
        && (StatedUnits.IsStatedIn(row[layout.Value.Index])
            || (layout.Time.Parts is [{ Column: { Title.Length: > 0 } time }, ..] && row[time.Index] == time.Title));

    private void ReportNonDataRows()
    {
        foreach (var row in nonDataRows)
        {
            if (layout.Time.IsAbsent)
            {
                // Without times, a row's position is its time, so a broken row must keep its place.
                Add(default, ValueOf(row, row[layout.Value.Index]), row.Line);
            }
            else
            {
                broken.Add(row.Line, $"{Spelling.Quote(layout.Time.Text(row))} is not a time");
            }
        }

        nonDataRows.Clear();
    }

    private Number? ValueOf(Row row, string cell)
    {
        if (Cell.ParseQuantity(cell) is not var (number, unit))
        {
            if (!Cell.IsEmpty(cell))
            {
                broken.Add(row.Line, $"{Spelling.Quote(cell)} is not a number");
            }

            return null;
        }

        return units.Convert(row, number, unit);
    }

    private void Add(Timestamp stamp, Number? number, int line)
    {
        if (Readings.Count == TimeSeriesReader.MaxRows)
        {
            throw new BadInputException(
                $"it holds more than the limit of {TimeSeriesReader.MaxRows:N0} values. Split it, or choose one --column.");
        }

        Readings.Add(new(stamp, number?.Value ?? double.NaN, line, number?.Notation ?? Notation.None));
    }

    private void Finish()
    {
        entities.Check();

        // The last row of a demand is the one that ends it, so it must not pass for a footer.
        if (context.IsDemand && !layout.Time.IsAbsent && nonDataRows.Exists(row => Cell.KindOf(row[layout.Value.Index]) == CellKind.Number))
        {
            ReportNonDataRows();
        }

        broken.Report(Readings.Count);
        LeaveOutTotal();
        units.Check();
        if (Readings.TrueForAll(reading => double.IsNaN(reading.Value)))
        {
            throw new BadInputException($"{layout.Value.Quoted} holds no values.");
        }

        if (nonDataRows.Count > 0)
        {
            context.Notes.Add($"From {context.At(nonDataRows[0].Line)} on there is no data, and the rest is left out.");
        }

        if (secondDayLine is { } line && layout.ValueCells.Count == 1)
        {
            context.Notes.Add($"Its times of day have no dates, and come round again by {context.At(line)}. That is read as the next day.");
        }

        if (layout.ValueCells is [{ Part.HasDate: true }, _, ..])
        {
            // One column to a day was read across, but runs down.
            var (across, days) = (Readings, layout.ValueCells.Count);
            Readings =
            [
                .. from day in Enumerable.Range(0, days)
                   from row in Enumerable.Range(0, across.Count / days)
                   select across[(row * days) + day],
            ];
        }
    }

    /// <summary>A total may have a time like any other row, and a name in any language.</summary>
    private void LeaveOutTotal()
    {
        const int MinTerms = 8;
        const double Rounding = 1e-3;
        if (context.IsDemand || layout.ValueCells.Count > 1 || Readings is not [.., { Value: > 0 } last])
        {
            return;
        }

        var terms = Readings.SkipLast(1).Select(reading => reading.Value).Where(value => Math.Abs(value) > 0);
        var isSum = Math.Abs(terms.Sum() - last.Value) < Rounding * last.Value;
        if (isSum && terms.Count() >= MinTerms && terms.Max(Math.Abs) < last.Value / 2)
        {
            context.Notes.Add($"The value on {context.At(last.Line)} is the sum of all before it, and is left out as their total.");
            Readings.RemoveAt(Readings.Count - 1);
            Ends?.RemoveAt(Readings.Count);
        }
    }

    private static bool IsTotal(Row row) => Total().IsMatch(row[row.Indent]);

    [GeneratedRegex(
        @"^(grand |sub)?(totals?|totale|totaal|sum|summe|somme|gesamt\w*|average|avg|mean|mittelwert|min|max|minimum|maximum)\b",
        RegexOptions.IgnoreCase)]
    private static partial Regex Total();
}
