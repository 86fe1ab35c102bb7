namespace Apportion.OpenAdr.Reports;

/// <summary>What the site gave during one interval so far. Time in which its power was unknown is not counted. It is stored.</summary>
internal sealed record IntervalMeasurement(DateTimeOffset Start)
{
    public double MeasuredSeconds { get; set; }

    public double WattSeconds { get; set; }

    /// <summary>How long the interval had a set-point. With <see cref="AskedWattSeconds"/>, it follows a change midway.</summary>
    public double AskedSeconds { get; set; }

    public double AskedWattSeconds { get; set; }

    /// <summary>How long an operator or another event overrode its set-point.</summary>
    public double OverriddenSeconds { get; set; }

    public double? MeanWatts() => MeasuredSeconds > 0 ? WattSeconds / MeasuredSeconds : null;
}
