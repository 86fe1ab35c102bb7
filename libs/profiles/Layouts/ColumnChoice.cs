using System.Globalization;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Profiles.Layouts;

/// <summary>Picks the column of values: the one that the user names, or the only one that can be meant.</summary>
internal static class ColumnChoice
{
    /// <summary>Null if no column goes by that name.</summary>
    public static Column? Named(string wanted, List<Column> columns)
    {
        Func<Column, bool>[] fromStrictToLoose =
        [
            column => column.Title == wanted,
            column => column.Headings.Append(column.Name).Contains(wanted, StringComparer.OrdinalIgnoreCase),
            column => (column.Index + 1).ToString(CultureInfo.InvariantCulture) == wanted,
            column => column.Title.Split('(', '[')[0].Trim().Equals(wanted, StringComparison.OrdinalIgnoreCase),
            column => Vocabulary.HasPhrase(column.Title, wanted),
            column => wanted.Length > 2 && column.Title.Contains(wanted, StringComparison.OrdinalIgnoreCase),
        ];
        return fromStrictToLoose.Select(matches => columns.Where(matches).ToList()).FirstOrDefault(found => found.Count > 0) switch
        {
            null => null,
            [var only] => only,
            var several => throw new BadInputException(
                $"{Spelling.Quote(wanted)} fits several columns. Choose with --column: {Describe(several)}."),
        };
    }

    public static Column Only(List<Column> candidates, ReadContext context)
    {
        if (candidates.Count == 0)
        {
            throw new BadInputException("no column beside the time holds numbers. If one does further down, name it with --column.");
        }

        if (context.Use == SeriesUse.Frequency)
        {
            return OnlyFrequency(candidates);
        }

        var left = Prefer(candidates, ColumnMeaning.MayBeRealPower);
        var hasTotal = left.Exists(ColumnMeaning.IsWholeConsumption);
        left = Prefer(left, column => !column.IsExtreme(hasTotal));
        left = Prefer(left, column => column.Unit is not null || column.TitleHas(Vocabulary.Power()));
        left = Prefer(left, column => !column.IsRating());
        left = Prefer(left, column => !column.TitleHas(Vocabulary.DirectCurrent()));
        left = Prefer(left, column => context.Options.Unit is { } unit && column.Unit?.Dimension == unit.Dimension);

        // Power beside one column of energy is the same thing measured twice. Beside several, it could belong to any of them.
        if (left.FindAll(column => column.Unit?.Dimension == Dimension.Energy) is [var energy]
            && left.Exists(column => column.Unit?.Dimension == Dimension.Power))
        {
            left = left.FindAll(column => column != energy);
        }

        // Those rules choose among ways to measure one thing. Between two things, such as the PV and the load, only the resource can.
        // A profile that is read for no resource is taken to be the PV's.
        if (left is [var preferred] && !preferred.IsNamedFor(context.IsDemand ? null : context.Resource ?? ResourceKind.Pv))
        {
            left = candidates.FindAll(column => column == preferred || column.IsAsLikelyAs(preferred)
                || (column.IsNamedFor(context.Resource) && column.MayBeRealPower() && preferred.FlowsOppositeTo(column)));
        }

        if (left is not [var chosen])
        {
            var others = candidates.Count - left.Count;
            throw new BadInputException(
                "several columns could be the power. Choose with --column: "
                + $"{Describe(left.OrderBy(column => column.Unit?.Dimension != Dimension.Power))}"
                + $"{(others > 0 ? $", or one of the other {others} by name or number" : "")}. Columns joined with + are added.");
        }

        if (candidates.Count > 1)
        {
            context.Notes.Add(
                $"{chosen.Quoted} is read, and not {Describe(candidates.Where(column => column != chosen))}; --column overrules that.");
        }

        return chosen;
    }

    /// <summary>Each by what --column takes for it: its title, or its number where the title is missing or shared.</summary>
    public static string Describe(IEnumerable<Column> columns)
    {
        var byTitle = columns.ToLookup(column => column.Title);
        return ReadContext.List(
            from namesakes in byTitle
            from column in namesakes
            select column.Title.Length == 0 ? $"{column.Index + 1}"
                : namesakes.Count() > 1 ? $"{column.Index + 1} for {column.Quoted}"
                : column.Quoted);
    }

    private static Column OnlyFrequency(List<Column> candidates)
    {
        var left = Prefer(candidates, column => column.AnyHeadingHas(Vocabulary.Frequency()));
        return left is [var chosen]
            ? chosen
            : throw new BadInputException($"several columns could be the frequency. Choose with --column: {Describe(left)}.");
    }

    private static List<Column> Prefer(List<Column> columns, Predicate<Column> better) =>
        columns.Exists(better) ? columns.FindAll(better) : columns;
}
