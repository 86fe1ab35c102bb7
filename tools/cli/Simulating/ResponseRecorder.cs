using Apportion.Cli.Plots;
using Apportion.Consensus.Demands;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary><c>frequency</c> in the JSON of <c>simulate</c>, from the first agreement on.</summary>
/// <param name="MinAskedW">With <paramref name="MaxAskedW"/>, the least and the most that the curve asked.</param>
/// <param name="MissW">Of the total reference against the demand plus the curve. What a limit or the fleet's reach cut off counts.</param>
/// <param name="MeasuredMissW">The same for the power at the connection, which lags by the time that the converters take.</param>
internal sealed record FrequencyReport(
    double MinHz, double MaxHz, double MinAskedW, double MaxAskedW, ErrorSummary MissW, ErrorSummary? MeasuredMissW)
{
    public string[][] Rows() =>
    [
        ["Frequency", $"{MinHz:0.000} to {MaxHz:0.000} Hz, so the curve asked {Terminal.Watts(MinAskedW)} to {Terminal.Watts(MaxAskedW)}"],
        ["Miss of the curve", Describe(MissW)],
        ["Measured miss", Describe(MeasuredMissW)],
    ];

    private static string Describe(ErrorSummary? miss) =>
        miss is null ? "unknown" : $"mean {miss.Mean:0.###} W, 99th percentile {miss.P99:0.###} W, worst {miss.Max:0.###} W";
}

/// <summary>Plays a recorded frequency to an experiment's fleet, and compares what the fleet does with the curve.</summary>
internal sealed class ResponseRecorder
{
    private const string Frequency = $"{Names.Fleet}/{SeriesNames.Frequency}";
    private const string Asked = $"{Names.Fleet}/{SeriesNames.ResponseAsked}";
    private const string Response = $"{Names.Fleet}/{SeriesNames.Response}";

    private readonly Experiment experiment;
    private readonly SimulatedFrequency frequency;
    private readonly ErrorMeter miss = new();
    private readonly ErrorMeter measuredMiss = new();
    private double minHz = double.PositiveInfinity;
    private double maxHz = double.NegativeInfinity;
    private double minAskedWatts = double.PositiveInfinity;
    private double maxAskedWatts = double.NegativeInfinity;

    public ResponseRecorder(Experiment experiment, RecordedFrequency recorded, double speed, int seed)
    {
        this.experiment = experiment;
        frequency = new(experiment.World, Experiment.Tick, seed)
        {
            Source = time => recorded.Series.At(time * speed),
            NoiseHz = recorded.NoiseHz,
        };
    }

    /// <summary>What the curve asks now.</summary>
    public double AskedWatts => Curve?.WattsAt(KnownHz) ?? 0;

    /// <summary>As <see cref="AskedWatts"/>, but cut off at the limits as the aggregator knows them.</summary>
    public double LeasedWatts => experiment.World.Aggregator.Controller?.LeasedCurve?.WattsAt(KnownHz) ?? 0;

    private FrequencyCurve? Curve => experiment.World.Aggregator.Controller?.Target.FrequencyCurve;

    /// <summary>In a gap of the recording, the nodes keep their last reading until it is stale.</summary>
    private double? KnownHz => frequency.Hz ?? experiment.World.Aggregator.Status?.FrequencyHz;

    /// <summary>The curve's value at the true frequency. Null while there is nothing to judge the fleet against.</summary>
    private double? JudgedWatts => experiment.SettledAt is null ? null : Curve?.WattsAt(frequency.Hz);

    private double? GivenWatts => experiment.World.TotalReferenceWatts - experiment.PlainWatts;

    /// <summary>To be called whenever a reference or what is asked may have changed.</summary>
    public void MeasureMiss() => miss.Set(experiment.World.Now, GivenWatts - JudgedWatts);

    /// <param name="plainTargetWatts">What should flow to the grid without the response.</param>
    public void Sample(double? plainTargetWatts)
    {
        measuredMiss.Set(experiment.World.Now, experiment.Site.GridWatts - plainTargetWatts - JudgedWatts);
        if (frequency.Hz is { } hz && JudgedWatts is { } watts)
        {
            minHz = Math.Min(minHz, hz);
            maxHz = Math.Max(maxHz, hz);
            minAskedWatts = Math.Min(minAskedWatts, watts);
            maxAskedWatts = Math.Max(maxAskedWatts, watts);
        }
    }

    /// <returns>Null if the fleet never had a frequency to answer.</returns>
    public FrequencyReport? Report() => minHz <= maxHz && miss.Summarise() is { } summary
        ? new(minHz, maxHz, Math.Round(minAskedWatts, 3), Math.Round(maxAskedWatts, 3), summary, measuredMiss.Summarise())
        : null;

    public IEnumerable<(string Name, Func<double> Read)> Series() =>
    [
        (Frequency, () => frequency.Hz ?? double.NaN),
        (Asked, () => JudgedWatts ?? double.NaN),
        (Response, () => experiment.SettledAt is null ? double.NaN : GivenWatts ?? double.NaN),
    ];

    public static Panel[] Panels(Trace trace) =>
    [
        new("Frequency (Hz)", [trace.WithPeaks("", Frequency)]) { Title = "The grid's frequency" },
        new("Response (W)", [trace.WithPeaks("reference", Response), trace.WithPeaks("curve", Asked, CurveStyle.Target)])
        {
            Title = "What the fleet adds to the demand",
        },
    ];
}
