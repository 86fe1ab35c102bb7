using Apportion.Contracts.Fleets;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>Finds the column that gives the unit of each row's value.</summary>
internal static class UnitColumns
{
    public static bool HoldsUnits(Column column)
    {
        if (column.Kind != CellKind.Text)
        {
            return false;
        }

        // "Unit" may also head the names of generators.
        if (IsHeadedUnit(column))
        {
            return column.Sample.Any(StatedUnits.IsUnit) || column.Sample.Any(NamesUnit) || column.Sample.Distinct().Count() == 1;
        }

        return 2 * column.Sample.Count(NamesUnit) > column.Sample.Count && column.Sample.Select(SeriesUnit.Find).Any(IsUnmistakable);
    }

    /// <summary>Null if there is none. Only a column that is headed as one of units overrules the unit in the value's heading.</summary>
    public static Column? Of(Column value, List<Column> unitColumns, List<Column> labels, List<Column> candidates)
    {
        if (value.Unit is null)
        {
            return Nearest(value, unitColumns, candidates) ?? labels.Find(StatesUnits);
        }

        // Units that are all of another kind, or that stand beside numbers without a unit, belong to some other column.
        var own = Nearest(value, unitColumns.FindAll(IsHeadedUnit), candidates);
        var belongsToNeighbour = candidates.Exists(
            other => other.Index != value.Index && other.Unit is null && Math.Abs(other.Index - own?.Index ?? 0) == 1);
        return own is not null && own.Sample.Any(NamesUnit) && (own.Index == value.Index + 1 || !belongsToNeighbour) ? own : null;
    }

    /// <summary>Where several series each have a column of units, it is named after them, or all have it on the same side.</summary>
    private static Column? Nearest(Column value, List<Column> unitColumns, List<Column> candidates)
    {
        Column? Owner(Column units) => candidates
            .Where(column => column.Title.Length > 1 && units.Title.StartsWith(column.Title, StringComparison.OrdinalIgnoreCase))
            .MaxBy(column => column.Title.Length);

        unitColumns = unitColumns.FindAll(units => Owner(units) is not { } owner || owner.Index == value.Index);
        var before = unitColumns.FindLast(column => column.Index < value.Index);
        var after = unitColumns.Find(column => column.Index > value.Index);
        var unitsFollowValues = unitColumns.Count > 0 && candidates.Exists(column => column.Index == unitColumns[0].Index - 1);
        return unitsFollowValues ? after ?? before : before ?? after;
    }

    private static bool StatesUnits(Column label) =>
        label.Sample.Select(StatedUnits.InBrackets).ToList() is var units && !units.Contains(null) && units.Exists(IsUnmistakable);

    /// <summary>A lone W is too little to go by: it is also a meter's status, and a direction.</summary>
    private static bool IsUnmistakable(SeriesUnit? unit) => unit is { Symbol: not "W" };

    private static bool IsHeadedUnit(Column column) => column.TitleHas(Vocabulary.Unit());

    private static bool NamesUnit(string cell) => SeriesUnit.Find(cell) is not null;
}
