using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Readings;

/// <summary>The row of a schedule holds until the next, unless it says when it ends: in a column, or as in 08:00 - 09:00.</summary>
internal sealed class StatedEnds(TimeColumns time, ReadContext context)
{
    private const long Day = TimeSpan.TicksPerDay;
    private const long Minute = TimeSpan.TicksPerMinute;

    private readonly TimeColumns endColumns = new(time.EndParts);

    /// <summary>The end of the latest row, as a reading of no value.</summary>
    public Reading? Latest { get; private set; }

    /// <summary>Takes in a row, and returns the end of the row before it if that leaves a gap.</summary>
    public Reading? Next(Row row, Stamp start)
    {
        var before = Latest;
        Latest = EndOf(row, start) is { } end ? new(end, double.NaN, row.Line, Marking.None) : null;

        // 08:59 is a way to write "until 09:00".
        var joins = before?.Stamp is { } last && last.HasDateOf(start) && start.ClockTicks - last.ClockTicks is >= 0 and <= Minute;
        return joins ? null : before;
    }

    private Stamp? EndOf(Row row, Stamp start)
    {
        var text = endColumns.IsAbsent ? AfterDash(row[time.Parts[^1].Column.Index], start) : endColumns.Text(row).Trim();
        if (text.Length == 0)
        {
            return null;
        }

        if ((endColumns.IsAbsent ? StampParser.Parse(text) : endColumns.Read(row)) is not { HasClock: true } end)
        {
            throw new BadInputException($"{context.At(row.Line)}: the end, {Spelling.Quote(text)}, has no time of day that is understood.");
        }

        var clock = end.ClockTicks is >= Day - Minute and < Day ? Day : end.ClockTicks;
        var lasts = (((clock - start.ClockTicks) % Day) + Day) % Day;
        return end.HasDate ? end with { ClockTicks = clock } : start with { ClockTicks = start.ClockTicks + (lasts == 0 ? Day : lasts) };
    }

    private static string AfterDash(string cell, Stamp start) => cell.Replace('–', '-') switch
    {
        var text when text.Split(" - ") is [var first, var end] && StampParser.Parse(first) is { HasClock: true } => end.Trim(),
        var text when start.OffsetQuarters is null && text.Split('-') is [var first, var end]
            && StampParser.Parse(first.Trim()) is { HasClock: true } => end.Trim(),
        _ => "",
    };
}
