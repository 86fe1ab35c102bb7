namespace Apportion.Control.Aggregating.Site;

/// <summary>What the meter has shown. Unless it is trusted, nothing else is taken to draw.</summary>
/// <param name="LoadWatts">See <see cref="LoadEstimator.LoadWatts"/>.</param>
/// <param name="OffsetWatts">See <see cref="LoadEstimator.OffsetWatts"/>.</param>
/// <param name="ProbeWatts">See <see cref="StuckMeterCheck.ProbeWatts"/>.</param>
internal readonly record struct MeterView(bool Exists, bool IsTrusted, double LoadWatts = 0, double OffsetWatts = 0, double ProbeWatts = 0)
{
    /// <inheritdoc cref="MeterResponseCheck.CeilingWatts"/>
    public double? CeilingWatts { get; init; }

    public static MeterView None => new(Exists: false, IsTrusted: false);

    public static MeterView Untrusted => new(Exists: true, IsTrusted: false);

    public static MeterView Trusted(double loadWatts, double offsetWatts, double probeWatts) =>
        new(Exists: true, IsTrusted: true, loadWatts, offsetWatts, probeWatts);
}
