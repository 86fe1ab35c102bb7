using System.Globalization;
using System.Text.RegularExpressions;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>A table whose headings are the other half of each row's time: one column to a day, or one row to a day.</summary>
internal static partial class WideTable
{
    /// <summary>Empty for any other table.</summary>
    public static List<ValueCell> ValueCells(List<Column> columns, Timestamp rowStamp)
    {
        var midnights = new MidnightRollover();
        var slots = new List<ValueCell>();
        foreach (var column in columns)
        {
            var heading = column.Headings.Where(text => Cell.KindOf(text) == CellKind.Time).Select(text => TimestampParser.Parse(text))
                .FirstOrDefault();
            if (heading is { } part && part.HasDate != rowStamp.HasDate && (part.HasDate ? part : rowStamp).ClockTicks == 0)
            {
                slots.Add(new(column.Index, midnights.Apply(part)));
            }
        }

        return slots.Count == 0 && rowStamp is { HasDate: true, ClockTicks: 0 } ? NumberedHours(columns) : slots;
    }

    private static List<ValueCell> NumberedHours(List<Column> columns)
    {
        var hours = (
            from column in columns
            let match = Hour().Match(column.Title)
            where match.Success
            select (column.Index, Number: int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture))).ToList();
        return hours is [{ Number: 0 or 1 } first, ..]
            && hours.Select(hour => hour.Number).SequenceEqual(Enumerable.Range(first.Number, 24))
            ? [.. hours.Select((hour, index) => new ValueCell(hour.Index, Timestamp.Clock(index * TimeSpan.TicksPerHour)))]
            : [];
    }

    [GeneratedRegex("^(?:h|he|hr|hour)?[ _]?([0-9]{1,2})$", RegexOptions.IgnoreCase)]
    private static partial Regex Hour();
}
