using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>Deletes expired history, a bounded amount at each call, and never before it has been rolled up.</summary>
internal sealed class Purger(DatabaseSession session, RetentionPolicy policy, RecordedTime recorded)
{
    /// <summary>Traces are bulky and only good for a look at a recent cycle.</summary>
    public const int TracesKept = 20_000;

    private readonly long rawFromMs = recorded.Before(policy.Raw);
    private readonly long minutesFromMs = recorded.Before(policy.Minutes);
    private readonly long quartersFromMs = recorded.Before(policy.Quarters);

    /// <summary>False when the series had no samples left to delete.</summary>
    public bool Samples(Series series)
    {
        var firstMs = session.Scalar("SELECT MIN(time_ms) FROM samples WHERE series_id = $1", series.Id);
        if (firstMs is null || firstMs >= rawFromMs)
        {
            return false;
        }

        // The cut-off never passes the last sample, so a node that returns after any time can still deliver its queue.
        var lastMs = session.Scalar("SELECT MAX(time_ms) FROM samples WHERE series_id = $1", series.Id);
        var nextMs = session.Scalar("SELECT MIN(time_ms) FROM samples WHERE series_id = $1 AND time_ms >= $2", series.Id, series.RawFromMs);
        long?[] bounds = [rawFromMs, series.RolledUntilMs, lastMs, nextMs + TimeGrid.FourHoursMs];
        var cutoffMs = TimeGrid.Floor(bounds.Min()!.Value, TimeGrid.QuarterMs);
        if (cutoffMs <= Math.Max(series.RawFromMs, firstMs.Value))
        {
            return false;
        }

        session.Execute("DELETE FROM samples WHERE series_id = $1 AND time_ms < $2", series.Id, cutoffMs - SampleHold.LongestMs);
        series.RawFromMs = cutoffMs;
        Series.Save(session, [series]);
        return true;
    }

    /// <summary>Deletes expired roll-ups, but keeps those from which a late sample could require a wider one to be rebuilt.</summary>
    public void Rollups(Series series)
    {
        var minutesMs = TimeGrid.Floor(Math.Min(minutesFromMs, series.RawFromMs), TimeGrid.QuarterMs);
        if (minutesMs > series.MinutesFromMs && Delete(series, TimeGrid.MinuteMs, minutesMs))
        {
            series.MinutesFromMs = minutesMs;
            Series.Save(session, [series]);
        }

        var quartersMs = TimeGrid.Floor(Math.Min(quartersFromMs, series.MinutesFromMs), TimeGrid.FourHoursMs);
        if (quartersMs > 0 && Delete(series, TimeGrid.QuarterMs, quartersMs))
        {
            Delete(series, TimeGrid.FourHoursMs, quartersMs);
        }
    }

    /// <summary>False when no cycles or events were left to delete.</summary>
    public bool Records()
    {
        session.Execute("DELETE FROM boots WHERE last_ms < $1", quartersFromMs);
        session.Execute(
            "DELETE FROM traces WHERE time_ms < $1 OR time_ms < (SELECT time_ms FROM traces ORDER BY time_ms DESC LIMIT 1 OFFSET $2)",
            rawFromMs, TracesKept - 1);
        return DeleteOldestHour("cycles", rawFromMs) | DeleteOldestHour("events", minutesFromMs);
    }

    private bool Delete(Series series, long widthMs, long beforeMs)
    {
        const string Old = "FROM rollups WHERE series_id = $1 AND step_s = $2 AND time_ms < $3";
        object?[] arguments = [series.Id, TimeGrid.StepS(widthMs), beforeMs];
        var any = session.Scalar($"SELECT MIN(time_ms) {Old}", arguments) is not null;
        if (any)
        {
            session.Execute($"DELETE {Old}", arguments);
        }

        return any;
    }

    private bool DeleteOldestHour(string table, long beforeMs)
    {
        if (session.Scalar($"SELECT MIN(time_ms) FROM {table}") is not { } firstMs || firstMs >= beforeMs)
        {
            return false;
        }

        session.Execute($"DELETE FROM {table} WHERE time_ms < $1", Math.Min(beforeMs, firstMs + TimeGrid.HourMs));
        return true;
    }
}
