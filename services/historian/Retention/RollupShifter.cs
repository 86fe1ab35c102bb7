using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>Prepares a series for a move of its samples that begins or ends where only roll-ups are left.</summary>
internal static class RollupShifter
{
    /// <summary>Moves the roll-ups whose samples are deleted, by whole quarters of an hour, and with them the marks of retention.</summary>
    public static void Move(DatabaseSession session, Series series, Interval times, long byMs)
    {
        var roundedMs = TimeGrid.Floor(byMs, TimeGrid.QuarterMs);
        var purged = new Interval(TimeGrid.Floor(times.FromMs, TimeGrid.QuarterMs), Math.Min(series.RawFromMs, times.ToMs));
        if (times.FromMs < series.RawFromMs)
        {
            MoveRows(session, series, purged, roundedMs);
        }

        series.RawFromMs = MovedMark(series.RawFromMs, TimeGrid.MinuteMs);
        series.MinutesFromMs = Math.Min(series.RawFromMs, MovedMark(series.MinutesFromMs, TimeGrid.QuarterMs));
        series.RolledUntilMs = Math.Max(series.RolledUntilMs, series.RawFromMs);

        // A mark among the moved times goes with them. One in the gap before them must not stay after their new start.
        long MovedMark(long markMs, long widthMs) =>
            markMs >= times.ToMs ? markMs
            : markMs > times.FromMs ? markMs + roundedMs
            : Math.Min(markMs, TimeGrid.Floor(times.FromMs + byMs, widthMs));
    }

    private static void MoveRows(DatabaseSession session, Series series, Interval from, long byMs)
    {
        // Through negative times, as samples go. A roll-up that lands on another is added to it, so that no energy is lost.
        session.Execute(
            "UPDATE rollups SET time_ms = -time_ms WHERE series_id = $1 AND step_s < $2 AND time_ms >= $3 AND time_ms < $4",
            series.Id, TimeGrid.StepS(TimeGrid.FourHoursMs), from.FromMs, from.ToMs);
        session.Execute(
            """
            INSERT INTO rollups (series_id, step_s, time_ms, known_ms, avg, min, max, last)
            SELECT series_id, step_s, $2 - time_ms, known_ms, avg, min, max, last FROM rollups WHERE series_id = $1 AND time_ms < 0
            ON CONFLICT (series_id, step_s, time_ms) DO UPDATE
            SET avg = (rollups.avg * rollups.known_ms + excluded.avg * excluded.known_ms) / (rollups.known_ms + excluded.known_ms),
                known_ms = rollups.known_ms + excluded.known_ms,
                min = CASE WHEN excluded.min < rollups.min THEN excluded.min ELSE rollups.min END,
                max = CASE WHEN excluded.max > rollups.max THEN excluded.max ELSE rollups.max END
            """,
            series.Id, byMs);
        session.Execute("DELETE FROM rollups WHERE series_id = $1 AND time_ms < 0", series.Id);

        var (firstMs, endMs) = (from.FromMs + Math.Min(0, byMs), from.ToMs + Math.Max(0, byMs));
        var touched = new Interval(TimeGrid.Floor(firstMs, TimeGrid.FourHoursMs), TimeGrid.Ceiling(endMs, TimeGrid.FourHoursMs));
        RollupBuilder.Widen(session, series, TimeGrid.QuarterMs, TimeGrid.FourHoursMs, touched);
    }
}
