using System.Data.Common;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>Cycles and events, newest first.</summary>
internal sealed class RecordQueries(DatabaseSession session, Period period)
{
    private const int PageSize = 1000;
    private const string CycleColumns = "time_ms, cycle, solver, duration_s, iterations, members, spread, level";

    /// <summary>Members report a cycle with their next samples, so a cycle this old is complete.</summary>
    private const long ReportingMs = 1500;

    public CycleList Cycles(int limit)
    {
        var (cycles, more) = Newest("cycles", CycleColumns, key: "cycle", firstKey: "", "", [], ReadCycle, limit);
        return new(cycles, more);
    }

    /// <param name="node">Null for every node, as <paramref name="kind"/> is for every kind.</param>
    public EventList Events(int limit, string? node, string? kind)
    {
        var (events, more) = Newest(
            "events", "time_ms, id, node, kind, text", key: "id", firstKey: 0L,
            "AND $5 IN ('', node) AND $6 IN ('', kind)", [node ?? "", kind ?? ""],
            row => new EventRecord(period.At(row.GetInt64(0)), row.GetString(2), row.GetString(3), row.GetString(4)),
            limit);
        return new(events, more);
    }

    /// <param name="id">Null for the latest complete cycle.</param>
    public CycleTraces Traces(string? id)
    {
        var storedUntilMs = Math.Min(period.ToMs, session.Scalar("SELECT MAX(last_ms) FROM boots") ?? 0);
        var cycle = id is null
            ? LatestCycle(storedUntilMs - ReportingMs) ?? LatestCycle(long.MaxValue)
            : session.Query($"SELECT {CycleColumns} FROM cycles WHERE cycle = $1", ReadCycle, id).FirstOrDefault()
                ?? throw new BadInputException($"There is no cycle {Spelling.Quote(id)}. /api/cycles lists them.");
        var traces = session.Query(
            "SELECT node, points FROM traces WHERE cycle = $1",
            row => new NodeTrace(row.GetString(0), JsonSerializer.Deserialize<double[][]>(row.GetString(1))!),
            cycle?.Cycle ?? "");
        return new(cycle, [.. traces.OrderBy(trace => trace.Node, StringComparer.Ordinal)]);
    }

    private CycleRecord? LatestCycle(long beforeMs) => session
        .Query($"SELECT {CycleColumns} FROM cycles WHERE time_ms < $1 ORDER BY time_ms DESC LIMIT 1", ReadCycle, beforeMs)
        .FirstOrDefault();

    private CycleRecord ReadCycle(DbDataReader row) => new(
        row.GetString(1), period.At(row.GetInt64(0)), row.GetString(2),
        row.GetDouble(3), row.GetInt32(4), row.GetInt32(5), row.GetDouble(6), row.GetDouble(7));

    /// <summary>Reads with keyset pagination on the time and the key, which are the first two columns.</summary>
    private (IEnumerable<T> Records, bool More) Newest<T>(
        string table, string columns, string key, object firstKey, string filter, object[] values, Func<DbDataReader, T> read, int limit)
    {
        var rows = $"""
            FROM {table} WHERE time_ms >= $1 AND time_ms <= $2 AND (time_ms < $2 OR {key} < $3) {filter}
            ORDER BY time_ms DESC, {key} DESC
            """;
        var beyond = session.Scalar($"SELECT time_ms {rows} LIMIT 1 OFFSET $4", [period.FromMs, period.ToMs, firstKey, limit, .. values]);
        return (Pages().Take(limit), beyond is not null);

        IEnumerable<T> Pages()
        {
            var (lastMs, lastKey, size) = (period.ToMs, firstKey, Math.Min(limit, PageSize));
            List<(long TimeMs, object Key, T Record)> page;
            do
            {
                page = session.Query(
                    $"SELECT {columns} {rows} LIMIT $4",
                    row => (row.GetInt64(0), row.GetValue(1), read(row)),
                    [period.FromMs, lastMs, lastKey, size, .. values]);
                foreach (var row in page)
                {
                    (lastMs, lastKey) = (row.TimeMs, row.Key);
                    yield return row.Record;
                }
            }
            while (page.Count == size);
        }
    }
}
