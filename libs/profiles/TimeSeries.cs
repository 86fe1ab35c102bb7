namespace Apportion.Profiles;

/// <summary>How much a series knows of when it was recorded.</summary>
public enum TimeBasis
{
    /// <summary>Only the time since its first row.</summary>
    Elapsed,

    /// <summary>Times of day without dates.</summary>
    TimeOfDay,

    /// <summary>Months and days of no year in particular.</summary>
    Yearless,

    /// <summary>Dates and times in a zone that is not named.</summary>
    Local,

    Utc,
}

/// <summary>Values over time, each of which holds from its start to its end. Between an end and the next start nothing is known.</summary>
public sealed class TimeSeries
{
    private readonly long[] startTicks;
    private readonly long[] endTicks;
    private readonly double[] values;

    /// <param name="startTicks">Rising, from 0.</param>
    /// <param name="values">NaN where a row has no value.</param>
    internal TimeSeries(long[] startTicks, long[] endTicks, double[] values)
    {
        this.startTicks = startTicks;
        this.endTicks = endTicks;
        this.values = values;
        var (known, previous) = (0L, double.NaN);
        for (var row = 0; row < values.Length; row++)
        {
            var value = values[row];
            if (!double.IsNaN(value))
            {
                if (value > Peak)
                {
                    Peak = value;
                    PeakAt = TimeSpan.FromTicks(startTicks[row]);
                }

                Minimum = Math.Min(Minimum, value);
                ValueHours += value * (endTicks[row] - startTicks[row]) / TimeSpan.TicksPerHour;
                Mileage += double.IsNaN(previous) ? 0 : Math.Abs(value - previous);
                known += endTicks[row] - startTicks[row];
                previous = value;
            }
        }

        Known = TimeSpan.FromTicks(known);
    }

    public TimeSpan Length => TimeSpan.FromTicks(endTicks[^1]);

    /// <summary>How much of <see cref="Length"/> has a value.</summary>
    public TimeSpan Known { get; }

    public double Peak { get; } = double.NegativeInfinity;

    public TimeSpan PeakAt { get; }

    public double Minimum { get; } = double.PositiveInfinity;

    public double Mean => ValueHours / Known.TotalHours;

    /// <summary>The area under the series: watt-hours, if it is in watts.</summary>
    public double ValueHours { get; }

    /// <summary>The sum of the sizes of its steps, by which grid operators pay for regulation.</summary>
    public double Mileage { get; }

    public double? At(TimeSpan elapsed, bool interpolate = false)
    {
        var row = RowAt(elapsed.Ticks);
        if (row < 0 || elapsed.Ticks >= endTicks[row] || double.IsNaN(values[row]))
        {
            return null;
        }

        var joinsNext = row + 1 < values.Length && endTicks[row] == startTicks[row + 1] && !double.IsNaN(values[row + 1]);
        return interpolate && joinsNext
            ? double.Lerp(values[row], values[row + 1], (double)(elapsed.Ticks - startTicks[row]) / (endTicks[row] - startTicks[row]))
            : values[row];
    }

    /// <summary>The lowest and highest value in a stretch of time, or null if none is known.</summary>
    public (double Low, double High)? Range(TimeSpan from, TimeSpan to)
    {
        var (low, high) = (double.PositiveInfinity, double.NegativeInfinity);
        for (var row = Math.Max(RowAt(from.Ticks), 0); row < values.Length && startTicks[row] < to.Ticks; row++)
        {
            if (endTicks[row] > from.Ticks && !double.IsNaN(values[row]))
            {
                (low, high) = (Math.Min(low, values[row]), Math.Max(high, values[row]));
            }
        }

        return low <= high ? (low, high) : null;
    }

    private int RowAt(long ticks)
    {
        var found = Array.BinarySearch(startTicks, ticks);
        return found >= 0 ? found : ~found - 1;
    }

    /// <summary>
    /// The sum is unknown where either is, unless the two never have a value in the same row, as tariffs that take turns.
    /// Null if their rows are of different times.
    /// </summary>
    internal TimeSeries? Plus(TimeSeries other)
    {
        if (!startTicks.SequenceEqual(other.startTicks) || !endTicks.SequenceEqual(other.endTicks))
        {
            return null;
        }

        double[] sums = [.. values.Zip(other.values, (first, second) => first + second)];
        if (Array.TrueForAll(sums, double.IsNaN))
        {
            sums = [.. values.Zip(other.values, (first, second) => double.IsNaN(first) ? second : first)];
        }

        return new(startTicks, endTicks, sums);
    }

    internal int UnknownRows => values.Count(double.IsNaN);
}
