using Apportion.Contracts.Text;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Tables;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Readings;

/// <summary>
/// The lengths that rows state, as 60min, PT1H or a bare 60. Times alone cannot tell a row of an hour among quarters from a quarter with a
/// gap after it, and its 3 kWh is 3000 W in the one case and 12,000 W in the other.
/// </summary>
internal sealed class RowLengths(Column? column)
{
    /// <summary>What a bare number may count. A length with a unit is kept in seconds.</summary>
    private static readonly double[] UnitTicks = [TimeSpan.TicksPerSecond, TimeSpan.TicksPerMinute, TimeSpan.TicksPerHour];

    private readonly Dictionary<int, double> byLine = [];

    public void See(Row row)
    {
        if (column is not null && Durations.Seconds(row[column.Index].ToLowerInvariant().TrimStart('p', 't')) is > 0 and var length)
        {
            byLine[row.Line] = length;
        }
    }

    /// <summary>
    /// The ticks of each row that is longer than the usual step, and 0 for the others. Null if none is, or if most rows do not state that
    /// step in seconds, minutes or hours, or would overlap: the column then means something else, and may number the rows or tariffs.
    /// </summary>
    public long[]? Longer(Timeline timeline)
    {
        var usual = byLine.Count > 0 ? Median.Of(byLine.Values) : double.NaN;
        var ticksPerUnit = timeline.StepTicks / usual;
        var isCommon = 2 * byLine.Values.Count(length => length == usual) >= byLine.Count;
        if (!isCommon || !UnitTicks.Contains(ticksPerUnit))
        {
            return null;
        }

        var ticks = Array.ConvertAll(timeline.Lines, line => byLine.GetValueOrDefault(line) * ticksPerUnit);
        bool IsLonger(double length) => length > timeline.StepTicks && length <= TimeSpan.TicksPerDay;
        var longer = Enumerable.Range(0, ticks.Length).Where(row => IsLonger(ticks[row])).ToList();

        // The time of a row may be its start or its end, so it needs room on one side.
        var times = timeline.Ticks;
        bool HasRoom(int row) => row == 0 || row == times.Length - 1
            || Math.Max(times[row] - times[row - 1], times[row + 1] - times[row]) >= ticks[row];

        return 2 * longer.Count(HasRoom) > longer.Count ? Array.ConvertAll(ticks, length => IsLonger(length) ? (long)length : 0) : null;
    }

    /// <summary>A schedule's row that says "30min" must not ask for its power for three hours.</summary>
    /// <param name="ends">Until when each row would hold.</param>
    public void RefuseMismatch(Timeline timeline, long[] ends)
    {
        bool Matches(int row, double unit) => timeline.Values[row] == 0
            || !byLine.TryGetValue(timeline.Lines[row], out var length) || length * unit == ends[row] - timeline.Ticks[row];

        if (column is not null && !NumbersPeriods(column)
            && !UnitTicks.Any(unit => Enumerable.Range(0, ends.Length).All(row => Matches(row, unit))))
        {
            throw UnreadTimes.EndNotRead(column);
        }
    }

    /// <summary>Under "Interval" or "Period", 17, 19, 23 and 10, 20, 30 number rows or tariffs, but 30, 30, 60 are lengths.</summary>
    private static bool NumbersPeriods(Column column) =>
        (column.TitleHas(Vocabulary.Period()) || column.TitleHas(Vocabulary.Index()))
        && column.Numbers.ToList() is [_, ..] numbers
        && (numbers.Exists(number => number % 5 != 0) || numbers.Zip(numbers.Skip(1)).All(pair => pair.First < pair.Second));
}
