using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Historian.Retention;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Tests.Storage;

public sealed class RetentionTests(Postgres postgres) : OnEachEngine(postgres)
{
    private static readonly RetentionPolicy Short = new()
    {
        Raw = TimeSpan.FromHours(1),
        Minutes = TimeSpan.FromHours(3),
        Quarters = TimeSpan.FromHours(12),
    };

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Old_history_gets_coarser_and_keeps_its_energy(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine, Short);
        var node = new SenderBoot("a", TestHistory.Start);
        RunHours(history, node, 0, 10);

        const string Query = "series=a/reference_w&from=2026-03-01";
        Assert.Equal(10_000, (await history.Api.ValuesAsync($"{Query}&step=47m&agg=energy&to=2026-03-01T10:00Z")).Sum()!.Value, 2.0);
        Assert.Equal(1000, (await history.Api.ValuesAsync($"{Query}&step=15m&agg=max"))[0]);
        Assert.Equal(900, (await history.Api.JsonAsync($"/api/history?{Query}&points=5000")).GetProperty("step_s").GetDouble());
        Assert.Contains("step=15m", await history.Api.RefusalAsync($"/api/history?{Query}&step=1m"));
        Assert.Contains("step=1m", await history.Api.RefusalAsync("/api/history?series=a/reference_w&from=-2h"));
        Assert.Contains("agg=energy", await history.Api.RefusalAsync("/api/score?from=-2h"));
        Assert.InRange(history.Scalar("SELECT COUNT(*) FROM samples")!.Value, 720, 901);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Every_table_levels_off(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine, Short);
        var node = new SenderBoot("a", TestHistory.Start);
        string[] tables = ["samples", "rollups", "cycles", "traces", "events"];
        List<long?> Rows() => [.. tables.Select(table => history.Scalar($"SELECT COUNT(*) FROM {table}"))];

        RunHours(history, node, 0, 20);
        var before = Rows();
        RunHours(history, node, 20, 28);

        Assert.Equal(before, Rows());
        Assert.DoesNotContain(0, before);
    }

    [Fact]
    public async Task The_file_and_its_log_level_off_while_an_export_stands_open()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite, Short);
        var node = new SenderBoot("a", TestHistory.Start);
        long Bytes() => new FileInfo(history.Location).Length + new FileInfo(history.Location + "-wal").Length;
        RunHours(history, node, 0, 1);

        // Far more than the sockets hold, and never read.
        using var stalled = await history.Api.Client.GetAsync(
            "/api/history?series=a/reference_w&step=1ms", HttpCompletionOption.ResponseHeadersRead, TestContext.Current.CancellationToken);

        // By then the log has reached the length at which it is copied and reused.
        RunHours(history, node, 1, 100);
        var before = Bytes();
        RunHours(history, node, 100, 160);

        Assert.True(stalled.IsSuccessStatusCode);
        Assert.InRange(Bytes(), 0, before * 1.05);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_backlog_older_than_the_retention_still_reaches_the_rollups(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine, Short);
        var (away, present) = (new SenderBoot("a", TestHistory.Start), new SenderBoot("b", TestHistory.Start));
        RunHours(history, away, 0, 1);
        RunHours(history, present, 0, 8);

        RunHours(history, away, 1, 8);

        var hourly = await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01&to=2026-03-01T07:00Z&step=1h&agg=energy");
        Assert.Equal(Enumerable.Repeat<double?>(1000, 7), hourly);
    }

    [Fact]
    public async Task A_straggler_from_a_time_already_purged_is_counted_and_spoils_no_rollup()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite, Short);
        var node = new SenderBoot("a", TestHistory.Start);
        var straggler = node.Reference(0.5, 9e9);
        RunHours(history, node, 1, 6);

        Assert.Equal(1, history.Store(straggler).Refused);
        history.Maintain();

        Assert.Equal([1000], await history.Api.ValuesAsync("series=a/reference_w&from=0&step=all&agg=max"));
    }

    [Fact]
    public async Task Samples_that_expire_under_a_reader_are_an_error_and_not_a_gap()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite, Short);
        var node = new SenderBoot("a", TestHistory.Start);
        RunHours(history, node, 0, 1);
        using var session = history.Database.OpenReader();
        using var samples = new StoredSeriesReader(session, Series.LoadAll(session)[0]).Samples(new(0, long.MaxValue), 10).GetEnumerator();
        Assert.True(samples.MoveNext());

        RunHours(history, node, 1, 3);

        Assert.Throws<OperationFailedException>(() => Enumerable.Range(0, 10).Count(_ => samples.MoveNext()));
    }

    [Fact]
    public async Task Starting_years_later_on_an_archive_deletes_nothing()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        RunHours(history, new("a", TestHistory.Start), 0, 1);

        history.Time.Advance(TimeSpan.FromDays(3650));
        history.Maintain();

        Assert.Equal(720, history.Scalar("SELECT COUNT(*) FROM samples"));
    }

    /// <summary>1000 W, sampled every five seconds, with a cycle and an event in each hour.</summary>
    private static void RunHours(TestHistory history, SenderBoot node, int from, int to)
    {
        for (var hour = from; hour < to; hour++)
        {
            var startS = hour * 3600;
            history.Store(
            [
                .. Enumerable.Range(0, 720).Select(n => node.Reference(startS + (n * 5), 1000)),
                node.Cycle(new($"c{hour}", "ratio", startS + 3596, 1, 1, 0, 0, [new TracePoint(0, 0)])),
                node.Event(startS + 3597, "kind", "text"),
            ]);
            history.Maintain();
        }
    }
}
