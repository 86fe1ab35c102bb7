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
        await using var rig = await RigAsync(engine, Short);
        var node = new Sender("a", Rig.Start);
        RunHours(rig, node, 0, 10);

        const string Query = "series=a/reference_w&from=2026-03-01";
        Assert.Equal(10_000, (await rig.Api.ValuesAsync($"{Query}&step=47m&agg=energy&to=2026-03-01T10:00Z")).Sum()!.Value, 2.0);
        Assert.Equal(1000, (await rig.Api.ValuesAsync($"{Query}&step=15m&agg=max"))[0]);
        Assert.Equal(900, (await rig.Api.JsonAsync($"/api/history?{Query}&points=5000")).GetProperty("step_s").GetDouble());
        Assert.Contains("step=15m", await rig.Api.RefusalAsync($"/api/history?{Query}&step=1m"));
        Assert.Contains("step=1m", await rig.Api.RefusalAsync("/api/history?series=a/reference_w&from=-2h"));
        Assert.Contains("agg=energy", await rig.Api.RefusalAsync("/api/score?from=-2h"));
        Assert.InRange(rig.Number("SELECT COUNT(*) FROM samples")!.Value, 720, 901);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Every_table_levels_off(Engine engine)
    {
        await using var rig = await RigAsync(engine, Short);
        var node = new Sender("a", Rig.Start);
        string[] tables = ["samples", "rollups", "cycles", "traces", "events"];
        List<long?> Rows() => [.. tables.Select(table => rig.Number($"SELECT COUNT(*) FROM {table}"))];

        RunHours(rig, node, 0, 20);
        var before = Rows();
        RunHours(rig, node, 20, 28);

        Assert.Equal(before, Rows());
        Assert.DoesNotContain(0, before);
    }

    [Fact]
    public async Task The_file_and_its_log_level_off_while_an_export_stands_open()
    {
        await using var rig = await RigAsync(Engine.Sqlite, Short);
        var node = new Sender("a", Rig.Start);
        long Bytes() => new FileInfo(rig.Location).Length + new FileInfo(rig.Location + "-wal").Length;
        RunHours(rig, node, 0, 1);

        // Far more than the sockets hold, and never read.
        using var stalled = await rig.Api.Client.GetAsync(
            "/api/history?series=a/reference_w&step=1ms", HttpCompletionOption.ResponseHeadersRead, TestContext.Current.CancellationToken);
        RunHours(rig, node, 1, 60);
        var before = Bytes();
        RunHours(rig, node, 60, 120);

        Assert.True(stalled.IsSuccessStatusCode);
        Assert.InRange(Bytes(), 0, before * 1.05);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_backlog_older_than_the_retention_still_reaches_the_rollups(Engine engine)
    {
        await using var rig = await RigAsync(engine, Short);
        var (away, present) = (new Sender("a", Rig.Start), new Sender("b", Rig.Start));
        RunHours(rig, away, 0, 1);
        RunHours(rig, present, 0, 8);

        RunHours(rig, away, 1, 8);

        var hourly = await rig.Api.ValuesAsync("series=a/reference_w&from=2026-03-01&to=2026-03-01T07:00Z&step=1h&agg=energy");
        Assert.Equal(Enumerable.Repeat<double?>(1000, 7), hourly);
    }

    [Fact]
    public async Task A_straggler_from_a_time_already_purged_is_counted_and_spoils_no_rollup()
    {
        await using var rig = await RigAsync(Engine.Sqlite, Short);
        var node = new Sender("a", Rig.Start);
        var straggler = node.Reference(0.5, 9e9);
        RunHours(rig, node, 1, 6);

        Assert.Equal(1, rig.Store(straggler).Refused);
        rig.KeepUp();

        Assert.Equal([1000], await rig.Api.ValuesAsync("series=a/reference_w&from=0&step=all&agg=max"));
    }

    [Fact]
    public async Task Samples_that_expire_under_a_reader_are_an_error_and_not_a_gap()
    {
        await using var rig = await RigAsync(Engine.Sqlite, Short);
        var node = new Sender("a", Rig.Start);
        RunHours(rig, node, 0, 1);
        using var session = rig.Database.OpenReader();
        using var samples = new SeriesReader(session, Series.LoadAll(session)[0]).Samples(new(0, long.MaxValue), 10).GetEnumerator();
        Assert.True(samples.MoveNext());

        RunHours(rig, node, 1, 3);

        Assert.Throws<OperationFailedException>(() => Enumerable.Range(0, 10).Count(_ => samples.MoveNext()));
    }

    [Fact]
    public async Task Starting_years_later_on_an_archive_deletes_nothing()
    {
        await using var rig = await RigAsync(Engine.Sqlite);
        RunHours(rig, new("a", Rig.Start), 0, 1);

        rig.Time.Advance(TimeSpan.FromDays(3650));
        rig.KeepUp();

        Assert.Equal(720, rig.Number("SELECT COUNT(*) FROM samples"));
    }

    /// <summary>1000 W, sampled every five seconds, with a cycle and an event in each hour.</summary>
    private static void RunHours(Rig rig, Sender node, int from, int to)
    {
        for (var hour = from; hour < to; hour++)
        {
            var startS = hour * 3600;
            rig.Store(
            [
                .. Enumerable.Range(0, 720).Select(n => node.Reference(startS + (n * 5), 1000)),
                node.Cycle(new($"c{hour}", "ratio", startS + 3596, 1, 1, 0, 0, [new TracePoint(0, 0)])),
                node.Event(startS + 3597, "kind", "text"),
            ]);
            rig.KeepUp();
        }
    }
}
