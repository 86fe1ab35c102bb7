using Apportion.Contracts;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>A column such as "Last updated" says when a row was written. It gives the times only if the other columns cannot.</summary>
internal static class RecordKeeping
{
    public static List<Column> LeaveOut(List<Column> columns, ReadContext context)
    {
        var stamps = columns.FindAll(column => column.Kind == CellKind.Time && column.TitleHas(Vocabulary.RecordKeeping()));
        var others = columns.FindAll(column => !stamps.Contains(column));
        if (stamps.Count == 0 || !GiveTimes(others, stamps.Max(Changes), context with { Notes = [] }))
        {
            return columns;
        }

        context.Notes.Add($"{ColumnChoice.Describe(stamps)} is taken for when each row was written, and is not read.");
        return others;
    }

    /// <summary>Whether they have a date, and move on at least half as often as the stamps do. The time of sunrise does not.</summary>
    private static bool GiveTimes(List<Column> columns, int changesOfStamps, ReadContext context)
    {
        try
        {
            var parts = TimeColumns.Find(columns, context).Parts;
            return parts.Any(part => part.Column.Sample.Any(cell => part.Read(cell)?.HasDate == true))
                && 2 * parts.Max(part => Changes(part.Column)) >= changesOfStamps;
        }
        catch (BadInputException)
        {
            return false;
        }
    }

    private static int Changes(Column column) => column.Sample.Zip(column.Sample.Skip(1)).Count(pair => pair.First != pair.Second);
}
