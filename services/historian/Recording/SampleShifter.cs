using Apportion.Historian.Retention;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>Moves the samples, events and cycles of a boot in time, both those that are stored and those that wait in the batch.</summary>
internal sealed class SampleShifter(DatabaseSession session, IEnumerable<Series> all)
{
    /// <summary>History before this time is kept only as roll-ups, so no sample can move from or to there exactly.</summary>
    public long KeptFromMs(string node) => SeriesOf(node).Select(series => series.RawFromMs).Append(1).Max();

    public void Move(WriteBatch batch, Boot boot, long byMs)
    {
        var (firstMs, lastMs) = (boot.FirstMs, boot.Clock.LastMs);
        var moved = SeriesOf(boot.Node).ToList();
        StagedSamples.Merge(session);
        foreach (var series in moved)
        {
            if (Math.Min(firstMs, firstMs + byMs) < series.RawFromMs)
            {
                RollupShifter.Move(session, series, new(firstMs, lastMs + 1), byMs);
                batch.ChangedSeries[series.Id] = series;
            }

            // The rows pass through negative times, since a single UPDATE would collide with keys that it has yet to move.
            session.Execute(
                "UPDATE samples SET time_ms = -time_ms WHERE series_id = $1 AND time_ms >= $2 AND time_ms <= $3",
                series.Id, firstMs, lastMs);
            session.Execute(
                """
                INSERT INTO samples (series_id, time_ms, value)
                SELECT series_id, $2 - time_ms, value FROM samples WHERE series_id = $1 AND time_ms < 0 ON CONFLICT DO NOTHING
                """,
                series.Id, byMs);
            session.Execute("DELETE FROM samples WHERE series_id = $1 AND time_ms < 0", series.Id);

            // The roll-up builder skips time without samples, so it would not remove the roll-ups of the old times.
            batch.InvalidateRollups(series, Math.Min(firstMs, firstMs + byMs));
            session.ExecuteEach(
                "DELETE FROM rollups WHERE series_id = $1 AND step_s = $2 AND time_ms > $3",
                [.. TimeGrid.RollupsMs.Select(ms => new object?[] { series.Id, TimeGrid.StepS(ms), series.RolledUntilMs - ms })]);
        }

        var events = EventTimes(boot);
        session.Execute(
            "UPDATE events SET time_ms = time_ms + $4 WHERE node = $1 AND time_ms >= $2 AND time_ms < $3",
            boot.Node, events.FromMs, events.ToMs, byMs);
        MoveCycles(boot.Node, events, byMs);
        batch.MoveCycles(boot.Node, events, byMs);
        batch.MoveSamples([.. moved.Select(series => series.Id)], new(firstMs, lastMs + 1), byMs);
        batch.MoveEvents(boot.Node, events, byMs);
        (boot.FirstMs, boot.Clock.LastMs, boot.Clock.OriginMs) = (firstMs + byMs, lastMs + byMs, boot.Clock.OriginMs + byMs);
        batch.ChangedBoots.Add(boot);
    }

    /// <summary>Removes the boot's events of a kind, which have turned out to be untrue.</summary>
    public void DeleteEvents(WriteBatch batch, Boot boot, string kind)
    {
        var events = EventTimes(boot);
        session.Execute(
            "DELETE FROM events WHERE node = $1 AND time_ms >= $2 AND time_ms < $3 AND kind = $4",
            boot.Node, events.FromMs, events.ToMs, kind);
        batch.RemoveEvents(boot.Node, events, kind);
    }

    /// <summary>The times of a boot's events, which may begin up to a second before its first sample.</summary>
    private static Interval EventTimes(Boot boot) =>
        new(Math.Clamp(boot.Clock.OriginMs, boot.FirstMs - TimeGrid.SecondMs + 1, boot.FirstMs), boot.Clock.LastMs + 1);

    /// <summary>A cycle has the time of its last member, which only their traces tell.</summary>
    private void MoveCycles(string node, Interval times, long byMs)
    {
        const string Own = "node = $1 AND time_ms >= $2 AND time_ms < $3";
        session.Execute($"UPDATE traces SET time_ms = time_ms + $4 WHERE {Own}", node, times.FromMs, times.ToMs, byMs);
        session.Execute(
            $"""
            UPDATE cycles SET time_ms = (SELECT MAX(time_ms) FROM traces WHERE traces.cycle = cycles.cycle)
            WHERE cycle IN (SELECT cycle FROM traces WHERE {Own})
            """,
            node, times.FromMs + byMs, times.ToMs + byMs);
    }

    private IEnumerable<Series> SeriesOf(string node)
    {
        var prefix = node + "/";
        return all.Where(series => series.Name.StartsWith(prefix, StringComparison.Ordinal));
    }
}
