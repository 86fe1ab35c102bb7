using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>Turns written dates and times into ticks on the clock that wrote them.</summary>
internal static class WallClock
{
    public static (long[] Ticks, TimeBasis Basis, DateOrder Order) Read(List<Reading> readings, TimeColumns time, ReadContext context)
    {
        var days = FirstOfEachDay(readings);
        if (days.FindIndex(day => !day.Time.HasDate) is >= 0 and var dateless)
        {
            throw new BadInputException($"{context.At(days[dateless].Line)}: this time has no date, where others have one.");
        }

        var evidence = time.HeadingDates.Count > days.Count ? [.. time.HeadingDates.Select(date => days[0] with { Time = date })] : days;
        var order = DateOrders.Choose(evidence, time.StatedOrder, context);
        var dates = days.ConvertAll(day => DateOrders.Resolve(day.Time, order)
            ?? throw new BadInputException($"{context.At(day.Line)}: this date does not fit those of the headings."));
        RefuseSwappedDates(dates, days, context);
        var isYearless = days[0].Time.Year == 0 || IsTypicalYear(dates, context);
        dates = isYearless ? AsConsecutiveDates(dates) : dates;

        var ticks = new long[readings.Count];
        for (int row = 0, day = -1; row < ticks.Length; row++)
        {
            var stamp = readings[row].Time;
            var startsDay = row == 0 || !stamp.HasDateOf(days[day].Time);
            day += startsDay ? 1 : 0;
            ticks[row] = (dates[day].DayNumber * TimeSpan.TicksPerDay) + stamp.ClockTicks;

            // Some meters close a day with 00:00 under that day's date.
            var closesDay = row > 1 && !startsDay && stamp.ClockTicks == 0 && ticks[row - 1] > ticks[row - 2]
                && ticks[row - 1] - ticks[row] >= 22 * TimeSpan.TicksPerHour;
            ticks[row] += closesDay ? TimeSpan.TicksPerDay : 0;
        }

        return (ticks, isYearless ? TimeBasis.Yearless : TimeBasis.Local, order);
    }

    private static List<Reading> FirstOfEachDay(List<Reading> readings)
    {
        List<Reading> days = [readings[0]];
        foreach (var reading in readings)
        {
            if (!reading.Time.HasDateOf(days[^1].Time))
            {
                days.Add(reading);
            }
        }

        return days;
    }

    /// <summary>A spreadsheet swaps day and month only up to the 12th, so that 1 November and 1 December lead to 13 January.</summary>
    private static void RefuseSwappedDates(List<DateOnly> dates, List<Reading> days, ReadContext context)
    {
        for (var day = 2; day < dates.Count; day++)
        {
            var (earlier, before, date) = (dates[day - 2], dates[day - 1], dates[day]);
            if (date.Day == 13 && before.Month == 12 && before.Day == date.Month && date.Month != 12 && earlier.AddMonths(1) == before)
            {
                throw new BadInputException(
                    $"{context.At(days[day].Line)}: {date:yyyy-MM-dd} follows {before:yyyy-MM-dd}. A spreadsheet has swapped day and month "
                    + "up to the 12th. Export the file again without opening it in one.");
            }
        }
    }

    /// <summary>A typical meteorological year takes each of its months from a different year.</summary>
    private static bool IsTypicalYear(List<DateOnly> dates, ReadContext context)
    {
        var steps = dates.Zip(dates.Skip(1)).ToList();
        var splices = steps.Count(
            step => step.First.Year != step.Second.Year && step.Second.Month == step.First.Month + 1 && step.Second.Day == 1);
        var isTypical = splices > 0
            && steps.TrueForAll(step => (step.First.Month, step.First.Day).CompareTo((step.Second.Month, step.Second.Day)) < 0);
        if (isTypical)
        {
            context.Notes.Add("Its months come from different years, and are read as one typical year.");
        }

        return isTypical;
    }

    /// <summary>Puts dates into a year that has a 29 February only if they do, and goes on into the next at New Year.</summary>
    private static List<DateOnly> AsConsecutiveDates(List<DateOnly> dates)
    {
        var year = dates.Exists(date => date is { Month: 2, Day: 29 }) ? DateOrders.AnyYear : DateOrders.AnyYear + 1;
        var run = new List<DateOnly>(dates.Count);
        foreach (var date in dates)
        {
            year += run is [.., { Month: 12 }] && date.Month == 1 && year < 2200 ? 1 : 0;
            run.Add(new DateOnly(year, date.Month, 1).AddDays(date.Day - 1));
        }

        return run;
    }
}
