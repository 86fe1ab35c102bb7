namespace Apportion.Contracts.Scoring;

/// <summary>
/// How well measured power followed the power asked, after the composite that PJM used until October 2025. It is no certification.
/// A figure that the data cannot support is null, and <see cref="Note"/> says why.
/// </summary>
public sealed record RegulationScore
{
    /// <summary>There is no composite unless both powers are known for this share of the time.</summary>
    private const double MinCoverage = 0.9;

    /// <summary>The mean of accuracy, delay and precision. 0.75 passes, even with 30 % of the power: read the others too.</summary>
    public double? Composite { get; init; }

    /// <summary>The correlation of signal and response at the best shift, averaged over five-minute windows.</summary>
    public double? Accuracy { get; init; }

    /// <summary>1 when the best shift is none, 0 when it is five minutes.</summary>
    public double? Delay { get; init; }

    /// <summary>1 less the mean error over the mean magnitude of the signal, and at least 0.</summary>
    public double? Precision { get; init; }

    /// <summary>Between the ten-second means.</summary>
    public PowerError? ErrorW { get; init; }

    public double? EnergyAskedWh { get; init; }

    /// <summary>The measured energy, while something was asked and the measured power was known.</summary>
    public double? EnergyDeliveredWh { get; init; }

    /// <summary>Of the time in which something was asked or may have been, the share in which both powers are known.</summary>
    public double? Coverage { get; init; }

    /// <summary>Time of which it is not known whether anything was asked. Both energies leave it out.</summary>
    public double UnrecordedS { get; init; }

    public string? Note { get; init; }

    /// <param name="spans">In time order, without overlap.</param>
    /// <param name="periodS">The length of the time that is scored. What the spans leave of it is unrecorded.</param>
    public static RegulationScore Of(IEnumerable<PowerSpan> spans, double periodS = 0)
    {
        var means = new TenSecondMeans(spans);
        var unrecordedS = Math.Max(0, Math.Round(periodS - means.RecordedS, 3));
        var score = Of(means, unrecordedS) with { UnrecordedS = unrecordedS };
        return unrecordedS > 0
            ? score.WithNote(FormattableString.Invariant($"Nothing is recorded for {unrecordedS} s, which the energies leave out."))
            : score;
    }

    public RegulationScore WithNote(string? sentence) =>
        sentence is null ? this : this with { Note = Note is null ? sentence : $"{Note} {sentence}" };

    private static RegulationScore Of(TenSecondMeans means, double unrecordedS)
    {
        if (means.AskedS == 0 && unrecordedS == 0)
        {
            return new() { Note = "Nothing was asked in this time." };
        }

        if (means.AskedS == 0)
        {
            return new() { Coverage = 0, Note = means.RecordedS > 0 ? "Nothing was asked in the time that is recorded." : null };
        }

        var totals = new RegulationScore { EnergyAskedWh = means.AskedWs / 3600, Coverage = means.KnownS / (means.AskedS + unrecordedS) };
        if (means.KnownS == 0)
        {
            return totals with { Note = "The measured power is unknown for all of this time." };
        }

        var error = new PowerError(
            means.Average((asked, measured) => Math.Abs(measured - asked)),
            Math.Sqrt(means.Average((asked, measured) => (measured - asked) * (measured - asked))),
            means.Known.Max(mean => Math.Abs(mean.MeasuredW - mean.AskedW)));
        var magnitudeW = means.Average((asked, _) => Math.Abs(asked));
        double? precision = magnitudeW > 0 ? Math.Max(0, 1 - (error.Mean / magnitudeW)) : null;
        var tracking = Tracking.Of(means.Known);
        var note = (precision, tracking, totals.Coverage) switch
        {
            (null, _, _) => "The signal is zero throughout, so only the error in watts has a meaning.",
            (_, null, _) => "Accuracy and delay need a signal that moves, over at least 150 s.",
            (_, _, < MinCoverage) => "A power is unknown for over a tenth of this time, so there is no composite.",
            _ => null,
        };

        return totals with
        {
            Composite = note is null ? (tracking?.Accuracy + tracking?.Delay + precision) / 3 : null,
            Accuracy = tracking?.Accuracy,
            Delay = tracking?.Delay,
            Precision = precision,
            ErrorW = error,
            EnergyDeliveredWh = means.MeasuredWs / 3600,
            Note = note,
        };
    }
}

/// <summary>The magnitude of the difference between the power asked and the power measured.</summary>
public sealed record PowerError(double Mean, double Rms, double Max);
