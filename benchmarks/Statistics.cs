namespace Apportion.Benchmarks;

internal static class Statistics
{
    /// <summary>By nearest rank.</summary>
    public static double Percentile(this IEnumerable<double> values, double percent)
    {
        var ordered = values.Order().ToList();
        return ordered.Count == 0 ? double.NaN : ordered[Math.Max(0, (int)Math.Ceiling(ordered.Count * percent / 100) - 1)];
    }

    public static double Median(this IEnumerable<double> values) => values.Percentile(50);
}
