namespace Apportion.Contracts.Scoring;

/// <summary>Signal and response averaged over the same instants of one period.</summary>
/// <param name="Period">Counts periods from the first time that something was asked.</param>
internal readonly record struct PeriodMean(long Period, double KnownS, double AskedW, double MeasuredW);

/// <summary>Means, and not samples every ten seconds: a sample at the instant of a step counts the least delay as a whole period.</summary>
internal sealed class TenSecondMeans
{
    public const double PeriodS = 10;

    private readonly List<PeriodMean> known = [];

    public TenSecondMeans(IEnumerable<PowerSpan> spans)
    {
        double? originS = null;
        foreach (var span in spans)
        {
            RecordedS += Math.Max(0, span.EndS - span.StartS);
            if (span.AskedW is not { } askedW || span.EndS <= span.StartS)
            {
                continue;
            }

            originS ??= span.StartS;
            var seconds = span.EndS - span.StartS;
            AskedS += seconds;
            AskedWs += askedW * seconds;
            if (span.MeasuredW is { } measuredW)
            {
                KnownS += seconds;
                MeasuredWs += measuredW * seconds;
                AddToPeriods(span.StartS - originS.Value, span.EndS - originS.Value, askedW, measuredW);
            }
        }
    }

    /// <summary>The periods in which both powers were known for some time.</summary>
    public IReadOnlyList<PeriodMean> Known => known;

    /// <summary>With the time in which nothing was asked.</summary>
    public double RecordedS { get; }

    public double AskedS { get; }

    public double KnownS { get; }

    public double AskedWs { get; }

    public double MeasuredWs { get; }

    /// <summary>The time-weighted average of a function of the means, asked and measured.</summary>
    public double Average(Func<double, double, double> of) => known.Sum(mean => of(mean.AskedW, mean.MeasuredW) * mean.KnownS) / KnownS;

    private void AddToPeriods(double startS, double endS, double askedW, double measuredW)
    {
        for (var period = (long)(startS / PeriodS); period * PeriodS < endS; period++)
        {
            var seconds = Math.Min(endS, (period + 1) * PeriodS) - Math.Max(startS, period * PeriodS);
            if (known is [.., var last] && last.Period == period)
            {
                var share = seconds / (last.KnownS + seconds);
                known[^1] = new(
                    period,
                    last.KnownS + seconds,
                    last.AskedW + ((askedW - last.AskedW) * share),
                    last.MeasuredW + ((measuredW - last.MeasuredW) * share));
            }
            else
            {
                known.Add(new(period, seconds, askedW, measuredW));
            }
        }
    }
}
