using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>Builds roll-ups from samples. A roll-up is always rebuilt and never incremented, so no sample can count twice.</summary>
internal static class RollupBuilder
{
    /// <summary>A minute is rolled up this long after its end, when its samples have come. A later sample has it rebuilt.</summary>
    private const long SettlingMs = 2 * SampleHold.LongestMs;

    /// <summary>Rolls up at most four hours of samples. False when there was nothing to do.</summary>
    public static bool Advance(DatabaseSession session, Series series, long nowMs)
    {
        var (fromMs, settledMs) = (series.RolledUntilMs, TimeGrid.Floor(nowMs - SettlingMs, TimeGrid.MinuteMs));
        if (fromMs >= settledMs)
        {
            return false;
        }

        // Time without samples is skipped. A series that has ended needs no more work once its widest roll-up is complete.
        var nextMs = session.Scalar(
            "SELECT MIN(time_ms) FROM samples WHERE series_id = $1 AND time_ms >= $2", series.Id, fromMs - SampleHold.LongestMs);
        var startMs = Math.Max(fromMs, TimeGrid.Floor(nextMs ?? fromMs, TimeGrid.MinuteMs));
        var untilMs = Math.Min(settledMs, TimeGrid.Ceiling(nextMs is null ? fromMs : startMs + 1, TimeGrid.FourHoursMs));
        if (untilMs == fromMs)
        {
            return false;
        }

        var reader = new StoredSeriesReader(session, series);
        if (startMs < untilMs)
        {
            var minutes = (int)((untilMs - startMs) / TimeGrid.MinuteMs);
            long[] edges = [.. Enumerable.Range(0, minutes + 1).Select(minute => startMs + (minute * TimeGrid.MinuteMs))];
            Replace(session, series, TimeGrid.MinuteMs, new(startMs, untilMs), edges.Zip(reader.Buckets(edges)));
        }

        foreach (var (finerMs, widthMs) in TimeGrid.RollupsMs.Zip(TimeGrid.RollupsMs.Skip(1)))
        {
            var closed = new Interval(TimeGrid.Floor(fromMs, widthMs), TimeGrid.Floor(untilMs, widthMs));
            if (closed.FromMs < closed.ToMs)
            {
                Widen(session, series, finerMs, widthMs, closed);
            }
        }

        series.RolledUntilMs = untilMs;
        Series.Save(session, [series]);
        return true;
    }

    /// <summary>Rebuilds the roll-ups of one width from finer ones.</summary>
    public static void Widen(DatabaseSession session, Series series, long finerMs, long widthMs, Interval interval)
    {
        var merged = new StoredSeriesReader(session, series).Rollups(finerMs, [interval])
            .AggregateBy(finer => TimeGrid.Floor(finer.LatestMs, widthMs), default(Summary), (sum, finer) => sum.With(finer));
        Replace(session, series, widthMs, interval, merged.Select(pair => (pair.Key, pair.Value)));
    }

    private static void Replace(
        DatabaseSession session, Series series, long widthMs, Interval interval, IEnumerable<(long TimeMs, Summary Sum)> rollups)
    {
        var stepS = TimeGrid.StepS(widthMs);
        List<object?[]> rows =
        [
            .. from rollup in rollups
               let sum = rollup.Sum
               where sum.KnownMs > 0
               select new object?[] { series.Id, stepS, rollup.TimeMs, sum.KnownMs, sum.Avg, sum.Min, sum.Max, sum.Last },
        ];

        session.Execute(
            "DELETE FROM rollups WHERE series_id = $1 AND step_s = $2 AND time_ms >= $3 AND time_ms < $4",
            series.Id, stepS, interval.FromMs, interval.ToMs);
        session.ExecuteEach(
            "INSERT INTO rollups (series_id, step_s, time_ms, known_ms, avg, min, max, last) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            rows);
    }
}
