namespace Apportion.Historian.Storage;

/// <summary>What is known of a series over a stretch of time. The default knows nothing.</summary>
/// <param name="KnownMs">The part of the stretch that has a value.</param>
/// <param name="Avg">Weighted by time, over that part.</param>
/// <param name="LatestMs">The start of the latest piece in it, so that pieces can be added in any order.</param>
internal readonly record struct Summary(long KnownMs, double Avg, double Min, double Max, double Last, long LatestMs)
{
    public double EnergyWh => Avg * KnownMs / Grid.HourMs;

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
