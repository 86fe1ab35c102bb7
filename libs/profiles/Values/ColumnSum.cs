using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Values;

/// <summary>Adds columns or entities, such as tariffs or phases. Each is read by itself, and their powers are added.</summary>
internal static class ColumnSum
{
    private const int SearchedRows = 100;
    private const int MaxTerms = 16;

    /// <summary>The terms that "A+B" names, unless it is a heading, a label or a part of one.</summary>
    public static IReadOnlyList<string?> Terms(string? wanted, Table table)
    {
        if (wanted?.Split('+', MaxTerms, StringSplitOptions.TrimEntries) is not { Length: > 1 } terms || terms.Contains(""))
        {
            return [wanted];
        }

        var isHeading = table.Rows.Take(SearchedRows).SelectMany(row => row.Cells)
            .Any(cell => cell.Contains(wanted, StringComparison.OrdinalIgnoreCase));
        return isHeading ? [wanted] : terms;
    }

    public static Recording Add(Recording sum, Recording term)
    {
        if (sum.First != term.First || sum.IsNormalised != term.IsNormalised || sum.Series.Plus(term.Series) is not { } series)
        {
            throw new BadInputException(
                $"{Spelling.Quote(sum.Entity ?? sum.Column)} and {Spelling.Quote(term.Entity ?? term.Column)} cannot be added, "
                + "since their values are not of one kind and for the same times.");
        }

        return sum with
        {
            Series = series,
            Column = sum.Column == term.Column && sum.Entity != term.Entity ? sum.Column : $"{sum.Column} + {term.Column}",
            Entity = sum.Entity == term.Entity ? sum.Entity : $"{sum.Entity} + {term.Entity}",
            EmptyRows = series.UnknownRows,
            WattHours = series.ValueHours + WattHoursInGaps(sum) + WattHoursInGaps(term),
            Notes = [.. sum.Notes.Union(term.Notes)],
        };
    }

    private static double? WattHoursInGaps(Recording recording) => recording.WattHours - recording.Series.ValueHours;
}
