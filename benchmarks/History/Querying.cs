using System.Text.Json;
using Apportion.Contracts.Messages;
using Apportion.Historian;
using Apportion.Historian.Recording;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Testing;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Benchmarks.History;

/// <summary>
/// One series gets 30 days at 1 Hz through the historian's own code. Its roll-ups are then copied to 300 days and to all the series of
/// the paper's fleet, which gives these queries the rows that they read without storing a billion samples first.
/// </summary>
internal sealed class Querying : Benchmark
{
    private const int Days = 30;
    private const int SeriesCount = 37;
    private const string FirstSeries = $"n1/{SeriesNames.Reference}";

    private static readonly long StartMs = new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero).ToUnixTimeMilliseconds();
    private static readonly long EndMs = StartMs + (Days * TimeGrid.DayMs);

    public override string Name => "history-query";

    public override string Summary =>
        "1,000 points a series over HTTP from SQLite. Baseline: GROUP BY over the samples; for 300 days, the same query on 30.";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        using var folder = new TempFolder();
        using var database = Database.Open(folder["history.db"], "bench");
        Record(database);
        var bytesPerSample = new FileInfo(database.Name).Length / (Days * 86_400.0);
        Multiply(database);

        using var stored = new StoredHistory(database.Name, TimeProvider.System);
        await using var host = await ServiceHost.StartAsync(
            new(NullLoggerFactory.Instance, TimeProvider.System), WebServer.OnFreePort(), [stored]);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = host.Url };

        var groupByMs = (await Timing.MedianAsync(1, () => Task.Run(() => GroupBy(database)))).Wall.TotalMilliseconds;
        var six = string.Join(',', Enumerable.Range(1, 6).Select(n => $"n{n}/{SeriesNames.Reference}"));
        (string, string, int)[] cases =
            [("1 series", FirstSeries, 1), ("6 nodes", six, 6), ($"all {SeriesCount} series", "*/*", SeriesCount)];
        foreach (var (what, series, count) in cases)
        {
            var month = await TimeAsync(client, Query(series, Days, "points=1000"), count);
            var year = await TimeAsync(client, Query(series, 10 * Days, "points=1000"), count);
            yield return RowOf($"30 days, {what}", month, count == 1 ? groupByMs : null, Target.AtMost(100));
            yield return RowOf($"300 days, {what}", year, month.Wall.TotalMilliseconds, Target.AtMostTimesBaseline(1.5));
        }

        var odd = await TimeAsync(client, Query(FirstSeries, Days, "step=2592s"), 1);
        yield return RowOf("30 days, 1 series, edges between minutes", odd, groupByMs, Target.AtMost(100));

        var dayMb = await ExportHeapMbAsync(client, 1);
        var monthMb = await ExportHeapMbAsync(client, Days);
        yield return new("Heap in a CSV export of 30 days, against 1", monthMb, "MB", dayMb, Target.AtMostTimesBaseline(1.5));
        yield return new("Size of a sample, with its share of roll-ups", bytesPerSample, "bytes");
    }

    private static Row RowOf(string what, Timing timing, double? baselineMs, Target target) =>
        new(what, timing.Wall.TotalMilliseconds, "ms", baselineMs, target) { Note = $"CPU {Row.Format(timing.Cpu.TotalMilliseconds)} ms" };

    private static string Query(string series, int days, string rest) =>
        $"/api/history?series={series}&from={EndMs - (days * TimeGrid.DayMs)}&to={EndMs}&{rest}";

    private static async Task<Timing> TimeAsync(HttpClient client, string query, int series)
    {
        using var answer = JsonDocument.Parse(await client.GetByteArrayAsync(query));
        var known = answer.RootElement.GetProperty("series").EnumerateArray()
            .Sum(one => one.GetProperty("points").EnumerateArray().Count(point => point[1].ValueKind == JsonValueKind.Number));
        return known >= 900 * series
            ? await Timing.MedianAsync(21, () => client.GetByteArrayAsync(query))
            : throw new InvalidOperationException($"{query} has only {known} values.");
    }

    /// <summary>The most memory in use, by server and client together, at any of the megabytes of an export.</summary>
    private static async Task<double> ExportHeapMbAsync(HttpClient client, int days)
    {
        await using var body = await client.GetStreamAsync(Query(FirstSeries, days, "format=csv"));
        var (buffer, most) = (new byte[1 << 20], 0L);
        while (await body.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false) > 0)
        {
            most = Math.Max(most, GC.GetTotalMemory(forceFullCollection: true));
        }

        return most / 1e6;
    }

    private static void GroupBy(Database database)
    {
        using var session = database.OpenReader();
        session.Execute("SELECT AVG(value) FROM samples WHERE series_id = 1 GROUP BY time_ms / 2592000");
    }

    private static void Record(Database database)
    {
        using var writer = new HistoryWriter(database.OpenWriter(), new(), new() { Raw = TimeSpan.FromDays(Days + 1) });
        foreach (var seconds in Enumerable.Range(0, Days * 86_400).Chunk(4 * 3600))
        {
            writer.Store(seconds.Select(Message));
            while (writer.Maintain(Message(seconds[^1]).ArrivalMs + TimeGrid.MinuteMs / 2))
            {
                // Until the round is done.
            }
        }
    }

    private static ReceivedSamples Message(int second) => new(
        "n1",
        new()
        {
            Boot = "boot",
            Sequence = second + 1,
            Time = DateTimeOffset.FromUnixTimeMilliseconds(StartMs).AddSeconds(second),
            UptimeS = second,
            Values = new Dictionary<string, double?> { [SeriesNames.Reference] = 1000 + (500 * Math.Sin(second / 5000.0)) },
            Cycles = [],
            Events = [],
        },
        StartMs + (second * TimeGrid.SecondMs));

    private static void Multiply(Database database)
    {
        const string Copy = "INSERT INTO rollups SELECT $1, step_s, time_ms - $2, known_ms, avg, min, max, last FROM rollups";
        using var session = database.OpenWriter();
        session.Transact(() =>
        {
            session.ExecuteEach(
                $"{Copy} WHERE step_s > 60 AND time_ms >= $3",
                [.. Enumerable.Range(1, 9).Select(month => new object?[] { 1, month * Days * TimeGrid.DayMs, StartMs })]);
            session.Execute("UPDATE series SET raw_from_ms = $1, minutes_from_ms = $1", StartMs);
            foreach (var id in Enumerable.Range(2, SeriesCount - 1))
            {
                session.Execute($"{Copy} WHERE series_id = 1 AND step_s > 60", id, 0);
                var name = $"n{id}/{SeriesNames.Reference}";
                Series.Save(session, [new(id, name) { RolledUntilMs = EndMs, RawFromMs = EndMs, MinutesFromMs = EndMs }]);
            }
        });
    }
}
