using Apportion.Contracts.Text;

namespace Apportion.Profiles.Times;

/// <summary>Finds empty rows that are only there to fill a grid of times, and so do not mean that a value is missing.</summary>
internal static class EmptyRows
{
    private const long Hour = TimeSpan.TicksPerHour;

    /// <summary>Values that are missing at random seldom keep a pattern for so long.</summary>
    private const int MinSlowerValues = 8;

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
            if (zone is null ? isOneHour && IsSpringChangeover(time) : LocalTimes.Offsets(zone, time) is [])
            {
                skipped.UnionWith(Enumerable.Range(first, next - first));
            }
        }

        return skipped;
    }

    /// <summary>
    /// The rows between the values of a series that is slower than the rows, in all of the file or in a stretch of it, as hourly values
    /// among quarters of an hour are. An hour's 1.2 kWh is 1200 W, and would be 4800 W if it were put into the first quarter.
    /// </summary>
    public static HashSet<int> BetweenSlowerValues(long[] ticks, double[] values)
    {
        if (!Array.Exists(values, double.IsNaN) || Steps.Usual(ticks) is not { } rowStep)
        {
            return [];
        }

        // Each value begins a run of rows, which the next value or the end of the file closes.
        int[] known = [.. Enumerable.Range(0, values.Length).Where(row => !double.IsNaN(values[row])), values.Length];
        long[] starts = [.. known.Select(row => row < ticks.Length ? ticks[row] : ticks[^1] + rowStep)];
        var step = Steps.Usual(starts);
        var isSlowerThroughout = known.Zip(known[1..^1]).All(pair => pair.Second - pair.First > 1)
            && Steps.Count(starts, each => each == step) >= Math.Max(2, known.Length / 2);
        var rows = isSlowerThroughout
            ? Enumerable.Range(0, values.Length).Where(row => double.IsNaN(values[row]))
            : Enumerable.Range(0, known.Length - 1)
                .Where(run => known[run + 1] - known[run] > 1 && Steps.IsSteady(starts, run, MinSlowerValues))
                .SelectMany(run => Enumerable.Range(known[run] + 1, known[run + 1] - known[run] - 1));
        return [.. rows];
    }

    /// <summary>New Zealand changes on the last Sunday of September, and Australia a week later. Europe's autumn is later.</summary>
    private static bool IsSpringChangeover(DateTime time) =>
        Zones.IsChangeover(time) && time is { Month: 3 } or { Month: 9, Day: >= 24, Hour: 2 } or { Month: 10, Day: <= 7, Hour: 2 };
}
