using Apportion.Historian.Storage;

namespace Apportion.Historian.Retention;

/// <summary>Makes roll-ups from samples. They are only ever made anew, never added to, so no sample can count twice.</summary>
internal static class RollingUp
{
    /// <summary>By this time after a minute's end, the sample that ends its last hold has come. A later one has it made again.</summary>
    private const long SettlingMs = 2 * Hold.LongestMs;

    /// <summary>Rolls up at most four hours of samples. False when there was nothing to do.</summary>
    public static bool Advance(Session session, Series series, long nowMs)
    {
        var (fromMs, settledMs) = (series.RolledUntilMs, Grid.Floor(nowMs - SettlingMs, Grid.MinuteMs));
        if (fromMs >= settledMs)
        {
            return false;
        }

        // Time without samples is passed in one stride. A series that has ended rests once its widest roll-up is closed.
        var nextMs = session.Number(
            "SELECT MIN(time_ms) FROM samples WHERE series_id = $1 AND time_ms >= $2", series.Id, fromMs - Hold.LongestMs);
        var startMs = Math.Max(fromMs, Grid.Floor(nextMs ?? fromMs, Grid.MinuteMs));
        var untilMs = Math.Min(settledMs, Grid.Ceiling(nextMs is null ? fromMs : startMs + 1, Grid.FourHoursMs));
        if (untilMs == fromMs)
        {
            return false;
        }

        var reader = new SeriesReader(session, series);
        if (startMs < untilMs)
        {
            var minutes = (int)((untilMs - startMs) / Grid.MinuteMs);
            long[] edges = [.. Enumerable.Range(0, minutes + 1).Select(minute => startMs + (minute * Grid.MinuteMs))];
            Replace(session, series, Grid.MinuteMs, new(startMs, untilMs), edges.Zip(reader.Buckets(edges)));
        }

        foreach (var (finerMs, widthMs) in Grid.RollupsMs.Zip(Grid.RollupsMs.Skip(1)))
        {
            var closed = new Interval(Grid.Floor(fromMs, widthMs), Grid.Floor(untilMs, widthMs));
            if (closed.FromMs < closed.ToMs)
            {
                var merged = reader.Rollups(finerMs, [closed])
                    .AggregateBy(finer => Grid.Floor(finer.LatestMs, widthMs), default(Summary), (sum, finer) => sum.With(finer));
                Replace(session, series, widthMs, closed, merged.Select(pair => (pair.Key, pair.Value)));
            }
        }

        series.RolledUntilMs = untilMs;
        Series.Save(session, [series]);
        return true;
    }

    private static void Replace(
        Session session, Series series, long widthMs, Interval interval, IEnumerable<(long TimeMs, Summary Sum)> rollups)
    {
        var stepS = (int)(widthMs / Grid.SecondMs);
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
