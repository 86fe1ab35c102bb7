namespace Apportion.Contracts.Scoring;

/// <summary>Accuracy and delay: a five-minute window starts at every period, and finds the shift at which the response fits best.</summary>
internal readonly record struct Tracking(double Accuracy, double Delay)
{
    private const int Window = 30;
    private const int MaxShift = 30;

    /// <summary>A few points correlate by chance, so half a window must be known.</summary>
    private const int MinPairs = Window / 2;

    /// <summary>Differences smaller than this, relative to the values, are rounding.</summary>
    private const double Rounding = 1e-9;

    /// <summary>Null when the signal moves in no window.</summary>
    public static Tracking? Of(IReadOnlyList<PeriodMean> means)
    {
        Span<double> asked = stackalloc double[Window];
        Span<double> measured = stackalloc double[Window + MaxShift];
        var (accuracy, delay, windows) = (0.0, 0.0, 0);
        for (var first = 0; first < means.Count && (first == 0 || means[first].Period + Window <= means[^1].Period + 1); first++)
        {
            asked.Fill(double.NaN);
            measured.Fill(double.NaN);
            for (var i = first; i < means.Count && means[i].Period - means[first].Period < measured.Length; i++)
            {
                var offset = (int)(means[i].Period - means[first].Period);
                measured[offset] = means[i].MeasuredW;
                if (offset < Window)
                {
                    asked[offset] = means[i].AskedW;
                }
            }

            if (BestFit(asked, measured) is { } fit)
            {
                (accuracy, delay, windows) = (accuracy + fit.Accuracy, delay + fit.Delay, windows + 1);
            }
        }

        return windows > 0 ? new(accuracy / windows, delay / windows) : null;
    }

    private static Tracking? BestFit(ReadOnlySpan<double> asked, ReadOnlySpan<double> measured)
    {
        if (Correlation(asked, measured) is null)
        {
            return null;
        }

        // A response that fits at no shift earns nothing for its promptness. Of equal fits, the soonest counts.
        var best = new Tracking(0, 0);
        for (var shift = 0; shift <= MaxShift; shift++)
        {
            if (Correlation(asked, measured[shift..]) is { } correlation && correlation > best.Accuracy + Rounding)
            {
                best = new(correlation, 1 - ((double)shift / MaxShift));
            }
        }

        return best;
    }

    /// <summary>Pearson's, over the pairs that are known. Null for a signal that stands still; 0 for a response that does.</summary>
    private static double? Correlation(ReadOnlySpan<double> signal, ReadOnlySpan<double> response)
    {
        // Sums are taken about the first pair, so that a small movement of a large power keeps its digits.
        double x0 = 0, y0 = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
        var pairs = 0;
        for (var i = 0; i < signal.Length; i++)
        {
            if (double.IsNaN(signal[i]) || double.IsNaN(response[i]))
            {
                continue;
            }

            if (pairs++ == 0)
            {
                (x0, y0) = (signal[i], response[i]);
            }

            var (dx, dy) = (signal[i] - x0, response[i] - y0);
            (x, y, xx, yy, xy) = (x + dx, y + dy, xx + (dx * dx), yy + (dy * dy), xy + (dx * dy));
        }

        if (pairs < MinPairs)
        {
            return null;
        }

        var signalSpread = Math.Sqrt(Math.Max(0, xx - (x * x / pairs)));
        var responseSpread = Math.Sqrt(Math.Max(0, yy - (y * y / pairs)));
        if (signalSpread <= Rounding * Math.Abs(x0))
        {
            return null;
        }

        var responseIsFlat = responseSpread <= Rounding * Math.Abs(y0);
        return responseIsFlat ? 0 : Math.Min(1, (xy - (x * y / pairs)) / signalSpread / responseSpread);
    }
}
