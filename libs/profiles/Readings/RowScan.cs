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
    private const int LongestFooter = 100;

    private readonly Layout layout;
    private readonly ReadContext context;
    private readonly Func<Row, bool> isShifted;
    private readonly BrokenRows broken;
    private readonly Entities entities;
    private readonly CellUnits units;
    private readonly StatedEnds? ends;
    private readonly Midnights midnights = new();

    /// <summary>Rows that are no data. They are a footer unless more data follows.</summary>
    private readonly List<Row> strays = [];

    private RowScan(Table table, Layout layout, ReadContext context)
    {
        (this.layout, this.context) = (layout, context);
        (broken, entities) = (new(context), new(layout));
        units = new(layout.UnitColumn, broken, context);
        isShifted = layout.Headings.ShiftTest(layout.Value, table.Separator);
        ends = context.Use == SeriesUse.Schedule && !layout.Time.IsAbsent && layout.Slots.Count == 1 ? new(layout.Time, context) : null;
    }

    public List<Reading> Readings { get; private set; } = [];

    /// <inheritdoc cref="CellUnits.Common"/>
    public SeriesUnit? CellUnit => units.Common;

    public static RowScan Run(Table table, Layout layout, ReadContext context)
    {
        var scan = new RowScan(table, layout, context);
        foreach (var row in table.Rows.Skip(layout.Start))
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
            TakeStray(row);
            return;
        }

        BreakStrays();
        if (!entities.Admit(row, stamp))
        {
            return;
        }

        var isSound = !isShifted(row);
        if (!isSound)
        {
            broken.Add(row.Line, "it has more cells than there are headings, as when a decimal comma is not in quotes");
        }

        stamp = layout.Time.IsElapsed ? stamp : midnights.Carry(stamp);
        if (ends?.Next(row, stamp.With(layout.Slots[0].Part)) is { } gap)
        {
            Add(gap.Stamp, null, gap.Line);
        }

        for (var index = 0; index < layout.Slots.Count; index++)
        {
            var slot = layout.Slots[index];
            Add(stamp.With(slot.Part), isSound ? ValueOf(row, row[slot.Column]) : null, row.Line);
        }
    }

    private void TakeStray(Row row)
    {
        if (IsTotal(row) || layout.Headings.Include(row))
        {
            return;
        }

        strays.Add(row);
        if (strays.Count > LongestFooter || row[layout.Time.IsAbsent ? 0 : layout.Time.Parts[0].Column.Index] is [>= '0' and <= '9', ..])
        {
            BreakStrays();
        }
    }

    private void BreakStrays()
    {
        foreach (var row in strays)
        {
            if (layout.Time.IsAbsent)
            {
                // Its place is all the time that a row has, so the rows after it must keep theirs.
                Add(default, ValueOf(row, row[layout.Value.Index]), row.Line);
            }
            else
            {
                broken.Add(row.Line, $"{Spelling.Quote(layout.Time.Text(row))} is not a time");
            }
        }

        strays.Clear();
    }

    private Number? ValueOf(Row row, string cell)
    {
        if (Cell.Measure(cell) is not var (number, unit))
        {
            if (!Cell.IsEmpty(cell))
            {
                broken.Add(row.Line, $"{Spelling.Quote(cell)} is not a number");
            }

            return null;
        }

        return units.Convert(row, number, unit);
    }

    private void Add(Stamp stamp, Number? number, int line)
    {
        if (Readings.Count == SeriesReader.MaxRows)
        {
            throw new BadInputException(
                $"it holds more than the limit of {SeriesReader.MaxRows:N0} values. Split it, or choose one --column.");
        }

        Readings.Add(new(stamp, number?.Value ?? double.NaN, line, number?.Marking ?? Marking.None));
    }

    private void Finish()
    {
        entities.Check();
        if (ends?.Latest is { } end)
        {
            Add(end.Stamp, null, end.Line);
        }

        // The last row of a demand is the one that ends it, so it must not pass for a footer.
        if (context.IsDemand && !layout.Time.IsAbsent && strays.Exists(row => Cell.KindOf(row[layout.Value.Index]) == CellKind.Number))
        {
            BreakStrays();
        }

        broken.Report(Readings.Count);
        units.Check();
        if (Readings.TrueForAll(reading => double.IsNaN(reading.Value)))
        {
            throw new BadInputException($"{layout.Value.Quoted} holds no values.");
        }

        if (strays.Count > 0)
        {
            context.Notes.Add($"From {context.At(strays[0].Line)} on there is no data, and the rest is left out.");
        }

        if (layout.Slots is [{ Part.HasDate: true }, _, ..])
        {
            // One column to a day was read across, but runs down.
            var (across, days) = (Readings, layout.Slots.Count);
            Readings =
            [
                .. from day in Enumerable.Range(0, days)
                   from row in Enumerable.Range(0, across.Count / days)
                   select across[(row * days) + day],
            ];
        }
    }

    private static bool IsTotal(Row row) => Total().IsMatch(row[row.Indent]);

    [GeneratedRegex(
        @"^(grand |sub)?(totals?|totale|totaal|sum|summe|somme|gesamt\w*|average|avg|mean|mittelwert|min|max|minimum|maximum)\b",
        RegexOptions.IgnoreCase)]
    private static partial Regex Total();
}
