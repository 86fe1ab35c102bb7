using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>One round of rolling up and purging, cut into small steps so that storing samples can go on between them.</summary>
internal static class Maintenance
{
    /// <summary>Each move of the enumerator does one step. The history is consistent after any of them.</summary>
    public static IEnumerable<bool> Steps(DatabaseSession session, IReadOnlyList<Series> all, RetentionPolicy policy, long nowMs)
    {
        var purger = new Purger(session, policy, RecordedTime.Load(session, nowMs));
        foreach (var series in all)
        {
            while (RollupBuilder.Advance(session, series, nowMs) || purger.Samples(series))
            {
                yield return true;
            }

            purger.Rollups(series);
            yield return true;
        }

        while (purger.Records())
        {
            yield return true;
        }
    }
}
