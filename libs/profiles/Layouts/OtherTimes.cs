using Apportion.Contracts;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>A column such as "Last updated" or "Peak time" gives the rows' times only if the other columns cannot.</summary>
internal static class OtherTimes
{
    public static List<Column> LeaveOut(List<Column> columns, ReadContext context)
    {
        var firstValue = columns.Find(column => column.Unit is not null || column.TitleHas(Vocabulary.Power()))?.Index;
        bool FollowsValues(Column column) => column.Index > firstValue && column.Times.First().HasDate && NamesSomethingElse(column);

        var rest = LeaveOut(columns, column => column.IsExtreme(hasTotal: true), "the time of an extreme value", context);
        rest = LeaveOut(rest, column => column.TitleHas(Vocabulary.RecordKeeping()), "when each row was written", context);
        return LeaveOut(rest, FollowsValues, "another time than the row's own", context);
    }

    private static List<Column> LeaveOut(List<Column> columns, Predicate<Column> isOther, string meaning, ReadContext context)
    {
        var stamps = columns.FindAll(column => column.Kind == CellKind.Time && isOther(column));
        var others = columns.FindAll(column => !stamps.Contains(column));
        if (stamps.Count == 0 || !GiveTimes(others, stamps, context with { Notes = [] }))
        {
            return columns;
        }

        context.Notes.Add($"{ColumnChoice.Describe(stamps)} is taken for {meaning}, and is not read.");
        return others;
    }

    /// <summary>True of "Sunrise" and "Contract end". False of "Timestamp", "End date", a time in UTC, and an end that moves.</summary>
    private static bool NamesSomethingElse(Column column)
    {
        var statesZone = column.Times.First().OffsetQuarters is not null || TimeColumns.ZoneOf(column.Headings) is not null;
        var otherWords = Vocabulary.Words(column.Title).Count(word => !Vocabulary.Time().IsMatch(word));
        var isRowsEnd = column.NamesIntervalEnd() && (otherWords == 1 || Changes(column) > 0);
        return otherWords > 0 && !statesZone && !isRowsEnd;
    }

    /// <summary>
    /// Whether the columns give a date, and change at least half as often as the stamps do. The time of sunrise does not. To replace the
    /// first column, they must change as often.
    /// </summary>
    private static bool GiveTimes(List<Column> columns, List<Column> stamps, ReadContext context)
    {
        try
        {
            var parts = TimeColumns.Find(columns, context).Parts;
            return parts.Any(part => part.Column.Sample.Any(cell => part.Read(cell)?.HasDate == true))
                && parts.Max(part => Changes(part.Column)) >= stamps.Max(Changes) * (stamps[0].Index == 0 ? 1 : 0.5);
        }
        catch (BadInputException)
        {
            return false;
        }
    }

    private static int Changes(Column column) => column.Sample.Zip(column.Sample.Skip(1)).Count(pair => pair.First != pair.Second);
}
