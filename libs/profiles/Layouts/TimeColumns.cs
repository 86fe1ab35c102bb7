using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>One column's share of a row's time.</summary>
internal sealed record TimePart(Column Column, Func<string, Stamp?> Read);

/// <summary>The columns that together give each row its time. There may be none.</summary>
internal sealed partial record TimeColumns(IReadOnlyList<TimePart> Parts)
{
    /// <summary>The times are a stopwatch's, not a clock's.</summary>
    public bool IsElapsed { get; init; }

    /// <summary>With one column to a day, the dates of them all. They show the order of day and month even if only one is read.</summary>
    public IReadOnlyList<Stamp> HeadingDates { get; init; } = [];

    public bool IsAbsent => Parts.Count == 0;

    /// <summary>The order that a heading such as "dd/MM/yyyy" states.</summary>
    public DateOrder? StatedOrder =>
        Headings.Select(heading => OrderPattern().Match(heading)).FirstOrDefault(match => match.Success) is { } found
        ? found.Groups["dmy"].Success ? DateOrder.Dmy : found.Groups["mdy"].Success ? DateOrder.Mdy : DateOrder.Ymd
        : null;

    public bool IsStatedUtc => Headings.Any(UtcPattern().IsMatch);

    private IEnumerable<string> Headings => Parts.SelectMany(part => part.Column.Headings);

    public static TimeColumns Find(List<Column> columns, ReadContext context)
    {
        var stamped = columns.Where(column => column.Kind == CellKind.Time)
            .Select(column => (Column: column, Stamps: column.Sample.Select(cell => StampParser.Parse(cell)).OfType<Stamp>().ToList()))
            .ToList();
        if (stamped.Find(each => each.Stamps.Exists(stamp => stamp is { HasDate: true, ClockTicks: > 0 })).Column is { } whole)
        {
            return new([Written(whole)]);
        }

        var date = stamped.Find(each => each.Stamps[0].HasDate).Column is { } dates ? [Written(dates)] : NumberedTimes.Date(columns);
        var clock = stamped.Find(each => !each.Stamps[0].HasDate).Column is { } clocks
            ? [Written(clocks)]
            : NumberedTimes.Clock(columns, hasDate: date.Count > 0, context);
        if (date.Count == 0 && context.Options.Step is null && clock is [{ Column: var watch }] && watch.Sample.Any(PastOneDay().IsMatch))
        {
            throw new BadInputException(
                $"{watch.Quoted} may count hours and minutes, or minutes and seconds. Give the time between rows with --step.");
        }

        return date.Count + clock.Count > 0 ? new([.. date, .. clock]) : NumberedTimes.Counted(columns, context);
    }

    public bool Includes(Column column) => Parts.Any(part => part.Column.Index == column.Index);

    public Stamp? Read(Row row)
    {
        var stamp = default(Stamp);
        for (var index = 0; index < Parts.Count; index++)
        {
            if (Parts[index].Read(row[Parts[index].Column.Index]) is not { } part)
            {
                return null;
            }

            stamp = stamp.With(part);
        }

        return stamp;
    }

    public string Text(Row row) => string.Join(' ', Parts.Select(part => row[part.Column.Index]));

    private static TimePart Written(Column column) => new(column, cell => StampParser.Parse(cell));

    [GeneratedRegex(@"^(2[5-9]|[3-9]\d):\d\d(\.\d+)?$")]
    private static partial Regex PastOneDay();

    [GeneratedRegex(@"(?<!\w)((?<dmy>(dd?|tt|jj)[./-]mm?)|(?<mdy>mm?[./-]dd?)|(?<ymd>yy[./-]mm[./-]dd))(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex OrderPattern();

    [GeneratedRegex(@"(?<![a-z])(utc|gmt)(?![a-z]| ?[-+−])", RegexOptions.IgnoreCase)]
    private static partial Regex UtcPattern();
}
