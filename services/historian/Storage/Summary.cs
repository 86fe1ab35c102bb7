namespace Apportion.Historian.Storage;

/// <summary>The statistics of a series over an interval. The default value is an interval without data.</summary>
/// <param name="KnownMs">The part of the interval that has a value.</param>
/// <param name="Avg">Weighted by time, over that part.</param>
/// <param name="LatestMs">The start of the latest piece in it, so that pieces can be added in any order.</param>
internal readonly record struct Summary(long KnownMs, double Avg, double Min, double Max, double Last, long LatestMs)
{
    public double EnergyWh => Avg * KnownMs / TimeGrid.HourMs;

    public static Summary Of(double value, long fromMs, long toMs) => new(toMs - fromMs, value, value, value, value, fromMs);

    // The mean moves by a share of the difference, so that the mean of equal values is exactly that value.
    public Summary With(Summary piece) => KnownMs == 0 ? piece : new(
        KnownMs + piece.KnownMs,
        Avg + ((piece.Avg - Avg) * piece.KnownMs / (KnownMs + piece.KnownMs)),
        Math.Min(Min, piece.Min),
        Math.Max(Max, piece.Max),
        piece.LatestMs > LatestMs ? piece.Last : Last,
        Math.Max(LatestMs, piece.LatestMs));
}
