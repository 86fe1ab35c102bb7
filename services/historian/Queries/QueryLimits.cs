using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>The sizes beyond which a query is refused before any work is done.</summary>
internal static class QueryLimits
{
    public const int Series = 2000;

    /// <summary>Buckets times series.</summary>
    public const int Points = 5_000_000;

    /// <summary>Series times the seconds of samples read, for an answer that streams.</summary>
    public const long SampleSeconds = 50_000_000;

    /// <summary>The same limit for a score, which cannot stream.</summary>
    public const long ScoredSampleSeconds = 10_000_000;

    /// <summary>Rows times columns of raw samples as CSV.</summary>
    public const long Cells = 500_000_000;

    /// <summary>Cycles or events.</summary>
    public const int Records = 1_000_000;

    /// <summary>The seconds of the period that can hold samples, so that a short history can be asked for all time.</summary>
    public static long RecordedSeconds(DatabaseSession session, Period period)
    {
        var fromMs = Math.Max(period.FromMs, session.Scalar("SELECT MIN(first_ms) FROM boots") ?? period.ToMs);
        var toMs = Math.Min(period.ToMs, session.Scalar("SELECT MAX(last_ms) FROM boots") ?? period.FromMs);
        return Math.Max(0, toMs - fromMs) / TimeGrid.SecondMs;
    }
}
