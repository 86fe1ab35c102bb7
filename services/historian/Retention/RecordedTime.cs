using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>
/// Measures ages in the time for which some sender was running. A boot's length comes from its uptime, which no wrong date can change.
/// So a site that starts for ten minutes with a date ten years ahead makes its history ten minutes older, and not ten years.
/// </summary>
/// <param name="boots">The times of all boots, in descending order of their ends.</param>
internal sealed class RecordedTime(IReadOnlyList<Interval> boots, long nowMs)
{
    public static RecordedTime Load(DatabaseSession session, long nowMs) => new(
        session.Query(
            "SELECT first_ms, last_ms FROM boots WHERE first_ms < last_ms ORDER BY last_ms DESC",
            row => new Interval(row.GetInt64(0), row.GetInt64(1))),
        nowMs);

    /// <summary>The time since which this much has been recorded, up to the present. 0 if history is shorter.</summary>
    public long Before(TimeSpan age)
    {
        var (remainingMs, countedFromMs) = ((long)age.TotalMilliseconds, nowMs);
        foreach (var boot in boots)
        {
            var endMs = Math.Min(boot.ToMs, countedFromMs);
            if (endMs - boot.FromMs >= remainingMs)
            {
                return endMs - remainingMs;
            }

            remainingMs -= Math.Max(0, endMs - boot.FromMs);
            countedFromMs = Math.Min(countedFromMs, boot.FromMs);
        }

        return 0;
    }
}
