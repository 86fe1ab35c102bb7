using System.Runtime.InteropServices;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>From some moment on, the file's clock is this far ahead of the steady time that it is turned into.</summary>
internal readonly record struct ClockChange(long FromTicks, long AheadTicks);

/// <summary>Takes daylight saving out of rising wall-clock times, in place, so that an hour is an hour throughout.</summary>
internal static class Zones
{
    private const long Hour = TimeSpan.TicksPerHour;

    /// <summary>To UTC, by each time's own offset or else by the zone.</summary>
    public static void ToUtc(long[] ticks, List<Reading> readings, TimeZoneInfo? zone, ReadContext context)
    {
        var (day, dayOffset, skippedLine) = (-1L, default(TimeSpan?), default(int?));
        for (var row = 0; row < ticks.Length; row++)
        {
            if (readings[row].Time.OffsetQuarters is { } quarters)
            {
                ticks[row] -= quarters * Hour / 4;
                continue;
            }

            if (zone is null)
            {
                throw new BadInputException(
                    $"{context.At(readings[row].Line)}: this time has no offset, where others have one. Give --timezone.");
            }

            // Asking the zone is slow, and on all but a few days one answer holds for every row.
            var time = new DateTime(ticks[row]);
            if (time.Date.Ticks != day)
            {
                day = time.Date.Ticks;
                var before = LocalTimes.FirstOffset(zone, time.Date.AddDays(-1));
                dayOffset = before == LocalTimes.FirstOffset(zone, time.Date.AddDays(2)) ? before : null;
            }

            skippedLine ??= dayOffset is null && LocalTimes.Offsets(zone, time) is [] ? readings[row].Line : null;
            ticks[row] -= (dayOffset ?? OffsetNearChange(zone, ticks, row)).Ticks;
        }

        if (skippedLine is { } line)
        {
            context.Notes.Add(
                $"The time on {context.At(line)} does not exist in {zone?.Id}. If the file keeps standard time all year, "
                + "give --timezone an offset such as +01:00.");
        }
    }

    /// <summary>Times without a full date cannot be put in UTC, so they are all put at one offset, which is returned as a zone.</summary>
    public static TimeZoneInfo ToOffset(long[] ticks, List<Reading> readings, int quarters)
    {
        for (var row = 0; row < ticks.Length; row++)
        {
            ticks[row] -= ((readings[row].Time.OffsetQuarters ?? quarters) - quarters) * Hour / 4;
        }

        return TimeZoneInfo.CreateCustomTimeZone("offset", TimeSpan.FromMinutes(Math.Clamp(15 * quarters, -840, 840)), null, null);
    }

    /// <summary>
    /// Without a zone, a change of the clocks still shows: an hour is skipped or repeated, early on a Sunday in spring or autumn.
    /// </summary>
    public static List<ClockChange> RemoveDaylightSaving(long[] ticks, long stepTicks, List<Reading> readings, ReadContext context)
    {
        var changes = new List<ClockChange>();
        var (ahead, previous) = (0L, ticks[0]);
        for (var row = 1; row < ticks.Length && stepTicks <= Hour; row++)
        {
            var jump = ticks[row] - previous - stepTicks;
            if (Math.Abs(Math.Abs(jump) - Hour) <= stepTicks / 4 && Math.Abs(ahead + (Math.Sign(jump) * Hour)) <= Hour
                && IsChangeover(new(previous + stepTicks)))
            {
                ahead += Math.Sign(jump) * Hour;
                changes.Add(new(ticks[row] - ahead, ahead));
                if (changes.Count == 1)
                {
                    context.Notes.Add(
                        $"The clock {(jump > 0 ? "skips" : "repeats")} an hour at {context.At(readings[row].Line)}, "
                        + "which is read as daylight saving; --timezone overrules that.");
                }
            }

            previous = ticks[row];
            ticks[row] -= ahead;
        }

        return changes;
    }

    /// <summary>
    /// Markets number a day's intervals straight through, to 23 or 25 hours when the clocks change. This gives the rows of such a day the
    /// times that the clock showed. Without a zone, the change is taken to skip or repeat the hour from 02:00.
    /// </summary>
    public static void NumberedToWallClock(long[] ticks, List<Reading> readings, TimeZoneInfo? zone)
    {
        var step = Steps.Usual(ticks) ?? 0;
        for (int first = 0, next; first < ticks.Length; first = next)
        {
            var date = readings[first].Time;
            next = readings.FindIndex(first, reading => !reading.Time.HasDateOf(date));
            next = next < 0 ? ticks.Length : next;
            var midnight = new DateTime(ticks[first] - date.ClockTicks);
            var length = readings[next - 1].Time.ClockTicks + step;
            if (length is not (23 * Hour or 25 * Hour) || length != (next - first) * step || !IsChangeover(midnight.AddHours(2)))
            {
                continue;
            }

            var change = TimeSpan.TicksPerDay - length;
            for (var row = first; row < next; row++)
            {
                if (zone is not null)
                {
                    ticks[row] = TimeZoneInfo.ConvertTimeFromUtc(new DateTime(ticks[row]) - zone.GetUtcOffset(midnight), zone).Ticks;
                }
                else if (readings[row].Time.ClockTicks >= (change > 0 ? 2 : 3) * Hour)
                {
                    ticks[row] += change;
                }
            }
        }
    }

    /// <summary>
    /// A file that is sorted by local time gives the hour that autumn repeats as 02:00, 02:00, 02:15, 02:15 and so on.
    /// This gives the rows in the order in which they happened, or null if they are in it.
    /// </summary>
    public static List<int>? WithRepeatedHourInOrder(long[] ticks)
    {
        List<int>? order = null;
        for (var first = 2; first + 1 < ticks.Length; first++)
        {
            var startsPairs = ticks[first] == ticks[first + 1] && ticks[first - 2] != ticks[first - 1];
            if (!startsPairs || !IsChangeover(new(ticks[first])))
            {
                continue;
            }

            var start = ticks[first];
            var rows = Enumerable.Range(first, ticks.Length - first).TakeWhile(row => ticks[row] - start is >= 0 and < Hour).ToList();
            if (rows.Chunk(2).All(pair => pair is [var earlier, var later] && ticks[earlier] == ticks[later]))
            {
                order ??= [.. Enumerable.Range(0, ticks.Length)];
                rows.OrderBy(row => (row - rows[0]) % 2).ToArray().CopyTo(CollectionsMarshal.AsSpan(order)[first..]);
            }
        }

        return order;
    }

    public static bool IsChangeover(DateTime time) =>
        time is { DayOfWeek: DayOfWeek.Sunday, Month: 3 or 4 or 9 or 10 or 11, Hour: >= 1 and <= 4 };

    /// <summary>A time in the repeated hour is the first of its two moments, unless that one has passed.</summary>
    /// <param name="ticks">In UTC before the row, and on the wall clock from there on.</param>
    private static TimeSpan OffsetNearChange(TimeZoneInfo zone, long[] ticks, int row)
    {
        // A meter that stamps the ends of intervals closes summer time with 03:00, and goes on with 02:15.
        var justBefore = new DateTime(ticks[row] - 1);
        var turnsBack = row + 1 < ticks.Length && ticks[row + 1] <= ticks[row] && LocalTimes.Offsets(zone, justBefore) is [_, _];
        var time = turnsBack ? justBefore : new(ticks[row]);
        return LocalTimes.Offsets(zone, time) is [var first, var second] && row > 0 && time.Ticks - first.Ticks <= ticks[row - 1]
            ? second
            : LocalTimes.FirstOffset(zone, time);
    }
}
