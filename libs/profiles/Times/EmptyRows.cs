using Apportion.Contracts.Text;

namespace Apportion.Profiles.Times;

/// <summary>Finds empty rows that are only there to fill a grid of times, and so do not mean that a value is missing.</summary>
internal static class EmptyRows
{
    private const long Hour = TimeSpan.TicksPerHour;

    /// <summary>The rows of the hour that spring skips. Without a zone, that is one empty hour at a time when clocks are changed.</summary>
    /// <param name="ticks">On the file's wall clock.</param>
    public static HashSet<int> InSkippedHour(long[] ticks, double[] values, TimeZoneInfo? zone)
    {
        HashSet<int> skipped = [];
        for (var first = 1; first < ticks.Length; first++)
        {
            if (!double.IsNaN(values[first]) || ticks[first] % Hour != 0 || (zone is null && double.IsNaN(values[first - 1])))
            {
                continue;
            }

            var next = first;
            while (next < ticks.Length && double.IsNaN(values[next]) && ticks[next] / Hour == ticks[first] / Hour)
            {
                next++;
            }

            var time = new DateTime(ticks[first]);
            var isOneHour = next < ticks.Length && !double.IsNaN(values[next]) && ticks[next] - ticks[first] == Hour;
            if (zone is null ? isOneHour && Zones.IsChangeover(time) && time.Month == 3 : LocalTimes.Offsets(zone, time) is [])
            {
                skipped.UnionWith(Enumerable.Range(first, next - first));
            }
        }

        return skipped;
    }

    /// <summary>
    /// Whether a series is slower than the rows that it shares with another, as hourly values among quarters of an hour are.
    /// An hour's 1.2 kWh is 1200 W, and would be 4800 W if it were put into the first quarter.
    /// </summary>
    public static bool SeparateSlowerValues(long[] ticks, double[] values)
    {
        if (Enumerable.Range(1, values.Length - 1).Any(row => !double.IsNaN(values[row]) && !double.IsNaN(values[row - 1])))
        {
            return false;
        }

        long[] known = [.. ticks.Where((_, row) => !double.IsNaN(values[row]))];
        var step = Steps.Usual(known);
        return known.Length > 2 && 2 * Steps.Between(known).Count(each => each == step) >= known.Length;
    }
}
