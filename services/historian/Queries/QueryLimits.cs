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

    /// <summary>The same for a score, which says nothing until it has read them all.</summary>
    public const long ScoredSampleSeconds = 10_000_000;

    /// <summary>Rows times columns of raw samples as CSV.</summary>
    public const long Cells = 500_000_000;

    /// <summary>Cycles or events.</summary>
    public const int Records = 1_000_000;

    /// <summary>How much of the period can hold samples: asking a young history for everything is no large query.</summary>
    public static long RecordedSeconds(Session session, Period period)
    {
        var fromMs = Math.Max(period.FromMs, session.Number("SELECT MIN(first_ms) FROM boots") ?? period.ToMs);
        var toMs = Math.Min(period.ToMs, session.Number("SELECT MAX(last_ms) FROM boots") ?? period.FromMs);
        return Math.Max(0, toMs - fromMs) / Grid.SecondMs;
    }
}
