namespace Apportion.Cli.Simulating;

/// <summary>The magnitude of an error over time, in watts.</summary>
/// <param name="P99">What it stays within for 99 % of the time.</param>
internal sealed record ErrorSummary(double Mean, double P99, double Max);

/// <summary>Weighs an error by how long it lasts, in memory that does not grow with the length of the run.</summary>
internal sealed class ErrorMeter
{
    // The percentile is the upper edge of its bin, so it is at most this much too high and never too low.
    private const double BinRatio = 1.005;
    private const double SmallestWatts = 1e-6;

    private readonly SortedDictionary<int, double> secondsByBin = [];
    private double seconds;
    private double wattSeconds;
    private double maxWatts;
    private double? presentWatts;
    private TimeSpan since;

    /// <summary>Hears each error that counts, with its sign, and from when until when it lasted. NaN is a time without one.</summary>
    public event Action<TimeSpan, TimeSpan, double>? Lasted;

    /// <summary>Says what the error is from now on; null while there is none to speak of.</summary>
    public void Set(TimeSpan now, double? errorWatts)
    {
        if (now > since)
        {
            Lasted?.Invoke(since, now, presentWatts ?? double.NaN);
        }

        if (presentWatts is { } signedWatts && now > since)
        {
            var watts = Math.Abs(signedWatts);
            var lasted = (now - since).TotalSeconds;
            var bin = (int)Math.Ceiling(Math.Log(Math.Max(watts, SmallestWatts), BinRatio));
            secondsByBin[bin] = secondsByBin.GetValueOrDefault(bin) + lasted;
            (seconds, wattSeconds, maxWatts) = (seconds + lasted, wattSeconds + (watts * lasted), Math.Max(maxWatts, watts));
        }

        (since, presentWatts) = (now, errorWatts);
    }

    /// <summary>Up to the last <see cref="Set"/>; null if no time has been measured.</summary>
    public ErrorSummary? Summarise()
    {
        if (seconds == 0)
        {
            return null;
        }

        var covered = 0.0;
        var percentile = Math.Pow(BinRatio, secondsByBin.First(bin => (covered += bin.Value) >= 0.99 * seconds).Key);
        return new(Math.Round(wattSeconds / seconds, 6), Math.Round(Math.Min(percentile, maxWatts), 6), Math.Round(maxWatts, 6));
    }
}
