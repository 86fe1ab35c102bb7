using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>One round of rolling up and purging, cut into small steps so that storing samples can go on between them.</summary>
internal static class Upkeep
{
    /// <summary>Each move of the enumerator does one step. The history is whole after any of them.</summary>
    public static IEnumerable<bool> Steps(Session session, IReadOnlyList<Series> all, RetentionPolicy policy, long nowMs)
    {
        // Ages count from the newest sample where that is older than now: starting on an old archive must not empty it.
        var purging = new Purging(session, policy, Math.Min(nowMs, session.Number("SELECT MAX(last_ms) FROM boots") ?? 0));
        foreach (var series in all)
        {
            while (RollingUp.Advance(session, series, nowMs) || purging.Samples(series))
            {
                yield return true;
            }

            purging.Rollups(series);
            yield return true;
        }

        while (purging.Records())
        {
            yield return true;
        }
    }
}
