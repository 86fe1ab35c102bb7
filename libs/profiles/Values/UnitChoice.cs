using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Values;

/// <summary>Settles the unit. The size of the numbers never does: 5 may be a roof in kW or a power station in MW.</summary>
internal static class UnitChoice
{
    public static SeriesUnit Make(Column column, SeriesUnit? cellUnit, Timeline timeline, ReadContext context)
    {
        if (context.Use == SeriesUse.Frequency)
        {
            return SeriesUnit.PerUnit;
        }

        var stated = cellUnit ?? column.Unit;
        if (context.Options.Unit is { } given)
        {
            if ((stated?.Symbol ?? column.OtherUnit) is { } symbol && symbol != given.Symbol)
            {
                context.Notes.Add($"The file says {Spelling.Quote(symbol)}, but it is read in {given} as --unit says.");
            }

            return given;
        }

        if (stated is not null)
        {
            if (column.Unit is { } headed && headed.Symbol != stated.Symbol)
            {
                context.Notes.Add($"{column.Quoted} is read in {stated}, as its rows say, and not in {headed}; --unit overrules that.");
            }

            return stated;
        }

        if (context.Use == SeriesUse.Shape)
        {
            // Any unit will do, but the shape of a running total is that of its gains.
            var isEnergy = context.Options.Energy is not null || column.AnyHeadingHas(Vocabulary.Counter());
            return isEnergy ? SeriesUnit.Find("Wh")! : SeriesUnit.PerUnit;
        }

        if (column.OtherUnit is { } other)
        {
            throw new BadInputException(
                $"{column.Quoted} is in {Spelling.Quote(other)}, which is neither power nor energy. Choose another --column. "
                + "Give --unit only if these numbers are in truth a power or an energy.");
        }

        var known = timeline.Values.Where(double.IsFinite);
        var (min, max) = (known.Min(), known.Max());
        var isWithinOne = min >= -1.001 && max <= 1.001;
        if (isWithinOne && context.Use == SeriesUse.Signal)
        {
            return SeriesUnit.PerUnit;
        }

        if (isWithinOne && (column.TitleHas(Vocabulary.Signal()) || (min < -0.1 && !column.TitleHas(Vocabulary.Power()))))
        {
            context.Notes.Add("It states no unit and keeps between -1 and 1, so it is read as a normalised signal; --unit overrules that.");
            return SeriesUnit.PerUnit;
        }

        throw new BadInputException(
            $"{column.Quoted} states no unit, and its values run from {min:G6} to {max:G6}. "
            + "Give --unit: W, kW or MW for power, Wh, kWh or MWh for energy, or pu for a share of a rating.");
    }
}
