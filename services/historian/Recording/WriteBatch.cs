using System.Globalization;
using Apportion.Contracts.Messages;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>The rows that some messages add to history, gathered so that each table is written once.</summary>
internal sealed class WriteBatch
{
    private const int WordLength = 128;
    private const int TextLength = 2000;

    private readonly List<(long TimeMs, string Node, CycleSample Cycle)> cycles = [];
    private readonly List<object?[]> events = [];

    public List<SampleRow> Samples { get; } = [];

    public HashSet<Boot> ChangedBoots { get; } = [];

    public Dictionary<int, Series> ChangedSeries { get; } = [];

    /// <summary>Messages that had been stored before.</summary>
    public int Repeats { get; set; }

    /// <summary>Samples that were not stored: the series limit is reached, their time is already purged, or no time fits them.</summary>
    public int Refused { get; set; }

    /// <summary>Set when the samples of a running sender were stored far from the present, in a sentence.</summary>
    public string? ClockProblem { get; set; }

    public void AddEvent(long timeMs, string node, string kind, string text) =>
        events.Add([timeMs, node, Sanitize(kind, WordLength), Sanitize(text, TextLength)]);

    public void AddCycle(long timeMs, string node, CycleSample cycle) => cycles.Add((timeMs, node, cycle));

    /// <summary>Marks the roll-ups as stale from shortly before a sample, since it also changes how long the previous one holds.</summary>
    public void InvalidateRollups(Series series, long timeMs)
    {
        var staleFromMs = Math.Max(series.RawFromMs, TimeGrid.Floor(timeMs - SampleHold.LongestMs, TimeGrid.MinuteMs));
        if (staleFromMs < series.RolledUntilMs)
        {
            series.RolledUntilMs = staleFromMs;
            ChangedSeries[series.Id] = series;
        }
    }

    public void MoveSamples(HashSet<int> seriesIds, Interval times, long byMs)
    {
        for (var i = 0; i < Samples.Count; i++)
        {
            if (Samples[i] is var row && row.TimeMs >= times.FromMs && row.TimeMs < times.ToMs && seriesIds.Contains(row.SeriesId))
            {
                Samples[i] = row with { TimeMs = row.TimeMs + byMs };
            }
        }
    }

    public void MoveCycles(string node, Interval times, long byMs)
    {
        for (var i = 0; i < cycles.Count; i++)
        {
            if (cycles[i].Node == node && cycles[i].TimeMs >= times.FromMs && cycles[i].TimeMs < times.ToMs)
            {
                cycles[i] = cycles[i] with { TimeMs = cycles[i].TimeMs + byMs };
            }
        }
    }

    public void MoveEvents(string node, Interval times, long byMs) =>
        events.FindAll(row => IsEventOf(row, node, times)).ForEach(row => row[0] = (long)row[0]! + byMs);

    public void RemoveEvents(string node, Interval times, string kind) =>
        events.RemoveAll(row => IsEventOf(row, node, times) && kind.Equals(row[2]));

    public void Write(DatabaseSession session)
    {
        Series.Save(session, ChangedSeries.Values);
        Boot.Save(session, ChangedBoots);
        StagedSamples.Add(session, Samples);

        // Each member reports a cycle once. It ends when the last decides, and takes as long as the slowest.
        session.ExecuteEach(
            $"""
            INSERT INTO cycles (cycle, time_ms, solver, duration_s, iterations, spread, level, members)
            VALUES ($1, $2, $3, $4, $5, $6, $7, 1)
            ON CONFLICT (cycle) DO UPDATE
            SET members = cycles.members + 1, {Largest("time_ms")}, {Largest("duration_s")}, {Largest("iterations")}, {Largest("spread")}
            """,
            [.. cycles.Select(one => CycleRow(one.TimeMs, one.Cycle))]);
        session.ExecuteEach(
            "INSERT INTO traces (cycle, node, time_ms, points) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
            [.. cycles.Where(one => one.Cycle.Trace.Count > 0).Select(one => TraceRow(one.TimeMs, one.Node, one.Cycle))]);
        session.ExecuteEach("INSERT INTO events (time_ms, node, kind, text) VALUES ($1, $2, $3, $4)", events);
    }

    private static object?[] CycleRow(long timeMs, CycleSample cycle) =>
    [
        Sanitize(cycle.Cycle, WordLength), timeMs, Sanitize(cycle.Solver, WordLength),
        cycle.DurationS, cycle.Iterations, cycle.Spread, cycle.Level,
    ];

    private static object?[] TraceRow(long timeMs, string node, CycleSample cycle)
    {
        var points = cycle.Trace.Select(point => string.Create(CultureInfo.InvariantCulture, $"[{point.Iteration},{point.Ratio}]"));
        return [Sanitize(cycle.Cycle, WordLength), node, timeMs, $"[{string.Join(',', points)}]"];
    }

    private static bool IsEventOf(object?[] row, string node, Interval times) =>
        row is [long timeMs, string sender, ..] && sender == node && timeMs >= times.FromMs && timeMs < times.ToMs;

    private static string Largest(string column) =>
        $"{column} = CASE WHEN excluded.{column} > cycles.{column} THEN excluded.{column} ELSE cycles.{column} END";

    /// <summary>PostgreSQL refuses a NUL and half a surrogate pair, and one such message must not block all that follow it.</summary>
    private static string Sanitize(string text, int maxLength) =>
        string.Concat(text.Replace('\0', '\uFFFD').EnumerateRunes().Take(maxLength));
}
