using System.Data.Common;
using Apportion.Contracts;

namespace Apportion.Historian.Storage;

internal readonly record struct Sample(long TimeMs, double? Value);

/// <summary>From <paramref name="FromMs"/> up to, but without, <paramref name="ToMs"/>.</summary>
internal readonly record struct Interval(long FromMs, long ToMs);

/// <summary>Reads one series. No statement stays open between calls, so a slow client never blocks a checkpoint of the log.</summary>
internal sealed class StoredSeriesReader(DatabaseSession session, Series series)
{
    private const string SamplesSql =
        "SELECT time_ms, value FROM samples WHERE series_id = $1 AND time_ms >= $2 AND time_ms < $3 ORDER BY time_ms";

    /// <summary>The samples in time order, fetched a page at a time.</summary>
    public IEnumerable<Sample> Samples(Interval interval, int pageSize = 4096) => WithRecent(Pages(interval, pageSize), interval);

    /// <summary>Summarises each bucket exactly: from the widest roll-ups that fit in it, and finer ones or samples at its ends.</summary>
    /// <param name="edges">Ascending. Bucket i lies between edges i and i + 1.</param>
    public Summary[] Buckets(long[] edges) => Buckets(edges, Rollups);

    /// <summary>One statistic of each bucket, or null for a gap. Reading columns is most of the work, so it reads no others.</summary>
    public IEnumerable<double?> Values(long[] edges, Statistic statistic) =>
        Buckets(edges, (widthMs, intervals) => RollupRows(statistic.Column, widthMs, intervals).Select(ReadOneValue))
            .Select(bucket => bucket.KnownMs > 0 ? statistic.Of(bucket) : (double?)null);

    /// <summary>The roll-ups that start in the intervals, each with its start as <see cref="Summary.LatestMs"/>.</summary>
    public IEnumerable<Summary> Rollups(long widthMs, IEnumerable<Interval> intervals) =>
        RollupRows("avg, min, max, last", widthMs, intervals).Select(ReadRollup);

    private Summary[] Buckets(long[] edges, Func<long, List<Interval>, IEnumerable<Summary>> rollups)
    {
        // Entry 0 is for samples, entry n + 1 for roll-up n.
        var plan = Enumerable.Range(0, TimeGrid.RollupsMs.Count + 1).Select(_ => new List<Interval>()).ToArray();
        for (var i = 0; i + 1 < edges.Length; i++)
        {
            Cover(plan, TimeGrid.RollupsMs.Count, edges[i], edges[i + 1]);
        }

        var buckets = new Summary[edges.Length - 1];
        AddSamples(plan[0], edges, buckets);
        if (plan[0] is [var earliest, ..])
        {
            CheckStillKept(earliest.FromMs);
        }

        for (var level = 1; level < plan.Length; level++)
        {
            foreach (var rollup in rollups(TimeGrid.RollupsMs[level - 1], plan[level]))
            {
                var i = BucketAt(edges, rollup.LatestMs);
                buckets[i] = buckets[i].With(rollup);
            }
        }

        return buckets;
    }

    private IEnumerable<DbDataReader> RollupRows(string columns, long widthMs, IEnumerable<Interval> intervals) => session
        .QueryEach(
            $"""
            SELECT time_ms, known_ms, {columns} FROM rollups
            WHERE series_id = $1 AND step_s = $2 AND time_ms >= $3 AND time_ms < $4 ORDER BY time_ms
            """,
            [.. intervals.Select(one => new object?[] { series.Id, TimeGrid.StepS(widthMs), one.FromMs, one.ToMs })])
        .Select(result => result.Row);

    private static int BucketAt(long[] edges, long timeMs)
    {
        var found = Array.BinarySearch(edges, timeMs);
        return found >= 0 ? found : ~found - 1;
    }

    private IEnumerable<Sample> Pages(Interval interval, int pageSize)
    {
        List<Sample> page;
        var fromMs = interval.FromMs;
        do
        {
            page = session.Query(SamplesSql + " LIMIT $4", session.ReadSample, series.Id, fromMs, interval.ToMs, pageSize);
            CheckStillKept(fromMs);
            foreach (var sample in page)
            {
                fromMs = sample.TimeMs + 1;
                yield return sample;
            }
        }
        while (page.Count == pageSize);
    }

    /// <summary>Merges the recent samples of an interval into its stored ones. One that is in both is given once.</summary>
    private IEnumerable<Sample> WithRecent(IEnumerable<Sample> stored, Interval interval)
    {
        var recent = new Queue<Sample>(series.Recent.Where(one => one.TimeMs >= interval.FromMs && one.TimeMs < interval.ToMs));
        foreach (var sample in stored)
        {
            while (recent.TryPeek(out var earlier) && earlier.TimeMs <= sample.TimeMs)
            {
                if (recent.Dequeue().TimeMs < sample.TimeMs)
                {
                    yield return earlier;
                }
            }

            yield return sample;
        }

        foreach (var sample in recent)
        {
            yield return sample;
        }
    }

    /// <summary>The samples of several intervals, each with the index of its interval.</summary>
    private IEnumerable<(int Index, Sample Sample)> SamplesOfEach(List<Interval> intervals)
    {
        // Those that reach the recent samples are read one by one. They are the last few, unless a sample came very late.
        var firstRecentMs = series.Recent is [var first, ..] ? first.TimeMs : long.MaxValue;
        var older = intervals.TakeWhile(one => one.ToMs <= firstRecentMs).ToList();
        return session.QueryEach(SamplesSql, [.. older.Select(one => new object?[] { series.Id, one.FromMs, one.ToMs })])
            .Select(result => (result.Index, session.ReadSample(result.Row)))
            .Concat(intervals.Index().Skip(older.Count).SelectMany(one => Samples(one.Item), (one, sample) => (one.Index, sample)));
    }

    private Summary ReadRollup(DbDataReader row) => new(
        LatestMs: session.ReadInt64(row, 0),
        KnownMs: session.ReadInt64(row, 1),
        Avg: session.ReadDouble(row, 2),
        Min: session.ReadDouble(row, 3),
        Max: session.ReadDouble(row, 4),
        Last: session.ReadDouble(row, 5));

    private Summary ReadOneValue(DbDataReader row)
    {
        var startMs = session.ReadInt64(row, 0);
        return Summary.Of(session.ReadDouble(row, 2), startMs, startMs + session.ReadInt64(row, 1));
    }

    /// <summary>Fails if retention has deleted samples under a slow export, because the loss would otherwise look like a gap.</summary>
    private void CheckStillKept(long fromMs)
    {
        var keptFromMs = session.Scalar("SELECT raw_from_ms FROM series WHERE id = $1", series.Id);
        if (keptFromMs > series.RawFromMs && keptFromMs > fromMs)
        {
            throw new OperationFailedException("The oldest of these samples expired while they were being read. Ask again, from later.");
        }
    }

    private void Cover(List<Interval>[] plan, int level, long fromMs, long toMs)
    {
        if (fromMs >= toMs)
        {
            return;
        }

        var (startMs, endMs) = (fromMs, toMs);
        if (level > 0)
        {
            var widthMs = TimeGrid.RollupsMs[level - 1];
            (startMs, endMs) = (TimeGrid.Ceiling(fromMs, widthMs), TimeGrid.Floor(Math.Min(toMs, series.RolledUntilMs), widthMs));
            if (startMs >= endMs)
            {
                Cover(plan, level - 1, fromMs, toMs);
                return;
            }

            Cover(plan, level - 1, fromMs, startMs);
            Cover(plan, level - 1, endMs, toMs);
        }

        if (plan[level] is [.., var last] && last.ToMs == startMs)
        {
            plan[level][^1] = last with { ToMs = endMs };
        }
        else
        {
            plan[level].Add(new(startMs, endMs));
        }
    }

    private void AddSamples(List<Interval> intervals, long[] edges, Summary[] buckets)
    {
        // The samples just outside an interval say what holds at its start, and for how long its last one holds.
        var around = intervals.ConvertAll(one => new Interval(one.FromMs - SampleHold.LongestMs, one.ToMs + SampleHold.LongestMs));
        var (held, heldIn) = (default(Sample), -1);
        foreach (var (index, sample) in SamplesOfEach(around))
        {
            AddHeld(index == heldIn ? sample.TimeMs : null);
            (held, heldIn) = (sample, index);
        }

        AddHeld(null);

        void AddHeld(long? nextMs)
        {
            if (held.Value is not { } value)
            {
                return;
            }

            var fromMs = Math.Max(held.TimeMs, intervals[heldIn].FromMs);
            var toMs = Math.Min(SampleHold.EndMs(held.TimeMs, nextMs), intervals[heldIn].ToMs);
            for (var i = BucketAt(edges, fromMs); fromMs < toMs; fromMs = edges[++i])
            {
                buckets[i] = buckets[i].With(Summary.Of(value, fromMs, Math.Min(toMs, edges[i + 1])));
            }
        }
    }
}
