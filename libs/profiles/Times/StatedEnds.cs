using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>Finds how long rows last that say when they end, in a column of their own or as in 08:00 - 09:00.</summary>
internal static class StatedEnds
{
    /// <summary>The duration of a row that ends where the next one starts.</summary>
    public const long UntilNextRow = long.MaxValue;

    private const long Day = TimeSpan.TicksPerDay;
    private const long Minute = TimeSpan.TicksPerMinute;

    /// <param name="starts">On the file's wall clock.</param>
    /// <param name="zone">The zone whose daylight saving may fall within a row.</param>
    /// <returns>Ticks, with 0 for a row that states no end. Null if most ends do not fit their rows.</returns>
    public static long[]? Durations(
        long[] starts,
        List<Reading> readings,
        List<Timestamp?> ends,
        DateOrder order,
        TimeZoneInfo? zone,
        ReadContext context)
    {
        var durations = new long[starts.Length];
        var (misfits, joinedLength, joinedShortfall) = (0, 0L, 0L);
        for (var row = 0; row < starts.Length; row++)
        {
            if (ends[row] is not { } end)
            {
                continue;
            }

            var start = readings[row].Time;
            var length = WallClockLength(start, end, order);
            var hasNext = row + 1 < starts.Length && starts[row + 1] > starts[row];
            var shortfall = hasNext ? starts[row + 1] - starts[row] - length : long.MaxValue;
            if (shortfall is >= 0 and <= Minute && length > 0 && shortfall < length)
            {
                // 08:59 is a way to write "until 09:00".
                durations[row] = UntilNextRow;
                joinedLength = length;
                joinedShortfall = shortfall;
                continue;
            }

            length += length == joinedLength ? joinedShortfall : 0;
            durations[row] = Math.Max(0, length - ClockChangeWithin(starts[row], length, start, end, zone));
            misfits += shortfall < 0 || durations[row] == 0 ? 1 : 0;
            if (context.Use == SeriesUse.Schedule && (durations[row] == 0 || shortfall < 0))
            {
                throw new BadInputException(
                    $"{context.At(readings[row].Line)}: this row must end after it starts, and no later than the next row starts.");
            }
        }

        return 2 * misfits < starts.Length ? durations : null;
    }

    private static long WallClockLength(Timestamp start, Timestamp end, DateOrder order)
    {
        var endClock = end.ClockTicks is >= Day - Minute and < Day ? Day : end.ClockTicks;
        if (start.HasDate && end.HasDate && DateOrders.Resolve(start, order) is { } first && DateOrders.Resolve(end, order) is { } last)
        {
            var endDate = end.Year == 0 && last < first ? last.AddYears(1) : last;
            return ((endDate.DayNumber - first.DayNumber) * Day) + endClock - start.ClockTicks;
        }

        var length = Periodic.Wrap(Day, endClock - start.ClockTicks);
        return length == 0 ? Day : length;
    }

    /// <summary>How far the clocks are put forward while a row lasts.</summary>
    private static long ClockChangeWithin(long startTicks, long length, Timestamp start, Timestamp end, TimeZoneInfo? zone)
    {
        if (start.OffsetQuarters is { } startOffset)
        {
            return ((end.OffsetQuarters ?? startOffset) - startOffset) * 15 * Minute;
        }

        return zone is null || length <= 0
            ? 0
            : (LocalTimes.FirstOffset(zone, new(startTicks + length)) - LocalTimes.FirstOffset(zone, new(startTicks))).Ticks;
    }
}
