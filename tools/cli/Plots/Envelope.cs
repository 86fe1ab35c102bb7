namespace Apportion.Cli.Plots;

/// <summary>A series of any length, kept as a few thousand points that draw as all of them would.</summary>
/// <remarks>
/// Taking every nth sample would hide a miss of 6000 W that lasts 60 ms. This cuts time into intervals narrower than a pixel, and keeps
/// the first, the lowest, the highest and the last point of each, so that every peak is drawn at its full height.
/// </remarks>
internal sealed class Envelope
{
    private const int MaxIntervals = 4096;

    private List<Interval> intervals = [];
    private double widthSeconds = 0.001;

    /// <summary>In order of time. NaN is unknown.</summary>
    public IEnumerable<(double Seconds, double Value)> Points => intervals.SelectMany(interval => interval.Points);

    public void Add(double seconds, double value)
    {
        while (seconds >= MaxIntervals * widthSeconds)
        {
            var kept = Points.ToList();
            (intervals, widthSeconds) = ([], 2 * widthSeconds);
            kept.ForEach(point => Add(point.Seconds, point.Value));
        }

        var place = (int)(seconds / widthSeconds);
        if (intervals.Count == 0 || intervals[^1].Place != place)
        {
            intervals.Add(new(place, (seconds, value)));
        }

        intervals[^1].Add((seconds, value));
    }

    /// <param name="secondsInUnit">The seconds in one unit of the x axis.</param>
    public Curve ToCurve(string name, double secondsInUnit, CurveStyle style = CurveStyle.Line) =>
        new(name, [.. Points.Select(point => point.Seconds / secondsInUnit)], [.. Points.Select(point => point.Value)], style);

    private sealed class Interval
    {
        private readonly (double Seconds, double Value) first;
        private (double Seconds, double Value) lowest;
        private (double Seconds, double Value) highest;
        private (double Seconds, double Value) last;

        public Interval(int place, (double Seconds, double Value) point)
        {
            Place = place;
            first = lowest = highest = last = point;
        }

        public int Place { get; }

        // A step has two points at one time, and the line must leave the interval from the later of them.
        public IEnumerable<(double Seconds, double Value)> Points =>
            new[] { first, lowest, highest }.OrderBy(point => point.Seconds).Distinct().Except([last]).Append(last);

        public void Add((double Seconds, double Value) point)
        {
            lowest = point.Value < lowest.Value || double.IsNaN(lowest.Value) ? point : lowest;
            highest = point.Value > highest.Value || double.IsNaN(highest.Value) ? point : highest;
            last = point;
        }
    }
}
