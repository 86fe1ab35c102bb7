using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Readings;

/// <summary>The units that the rows themselves state, beside each number or in a column of their own.</summary>
internal sealed class CellUnits(Column? unitColumn, BrokenRows broken, ReadContext context)
{
    private int? firstLineWithout;
    private bool areSeveral;

    /// <summary>The first that a row states. Values in other units are converted to it.</summary>
    public SeriesUnit? Common { get; private set; }

    /// <param name="unit">The one beside the number.</param>
    /// <returns>Null if the row is broken.</returns>
    public Number? Convert(Row row, Number number, SeriesUnit? unit)
    {
        if (unit is null && unitColumn is { } column && row[column.Index] is { Length: > 0 } symbol)
        {
            unit = symbol == Common?.Symbol ? Common : SeriesUnit.Find(symbol) ?? StatedUnits.InBrackets(symbol);
            if (unit is null && context.Options.Unit is null)
            {
                broken.Add(row.Line, $"{Spelling.Quote(symbol)} is not a unit of power or energy");
                return null;
            }
        }

        if (unit is null)
        {
            firstLineWithout ??= number.Value != 0 ? row.Line : null;
            return number;
        }

        Common ??= unit;
        if (unit.Dimension != Common.Dimension)
        {
            broken.Add(row.Line, $"it is in {unit}, where the rows before are in {Common}");
            return null;
        }

        areSeveral |= unit != Common;
        return number with { Value = number.Value * (unit.Factor / Common.Factor) };
    }

    public void Check()
    {
        if (areSeveral && context.Options.Unit is not null)
        {
            throw new BadInputException("its rows state several units, so one cannot stand for them all. Leave out --unit.");
        }

        if (Common is not null && context.Options.Unit is null && firstLineWithout is { } line)
        {
            throw new BadInputException(
                $"{context.At(line)}: this number has no unit, where others have one. Add it, or give --unit if all share one.");
        }
    }
}
