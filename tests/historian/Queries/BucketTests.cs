using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Queries;

public sealed class BucketTests(Postgres postgres) : OnEachEngine(postgres)
{
    [Theory]
    [MemberData(nameof(Engines))]
    public async Task An_average_is_weighted_by_time_and_a_gap_is_never_zero(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(
            node.Reference(0, 1000), node.Reference(3, 200), node.Reference(3.5, -200),
            node.Reference(4, null), node.Reference(8, 3600), node.Reference(18, 0));

        const string Query = "series=a/reference_w&from=2026-03-01&to=2026-03-01T00:00:20&step=4s";
        Assert.Equal([750, null, 3600, null, 0], await history.Api.ValuesAsync(Query));
        Assert.Equal([-200, null, 3600, null, 0], await history.Api.ValuesAsync(Query + "&agg=min"));
        Assert.Equal([1000, null, 3600, null, 0], await history.Api.ValuesAsync(Query + "&agg=max"));
        Assert.Equal([-200, null, 3600, null, 0], await history.Api.ValuesAsync(Query + "&agg=last"));
        Assert.Equal([3000 / 3600.0, null, 1, null, 0], await history.Api.ValuesAsync(Query + "&agg=energy"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Any_bucket_equals_the_sum_over_its_instants_however_much_is_rolled_up(Engine engine)
    {
        const int TenthsOfSeconds = 10 * 3600 * 10;
        await using var history = await StartHistoryAsync(engine);
        var random = new Random(7);
        var node = new SenderBoot("a", TestHistory.Start);
        var truth = new double?[TenthsOfSeconds + 20_000];
        List<ReceivedSamples> sent = [];
        for (int at = 1, wait; at < TenthsOfSeconds; at += wait)
        {
            wait = random.Next(400) switch { 0 => random.Next(51, 15_000), < 8 => 51, < 16 => 50, _ => random.Next(1, 50) };
            double? watts = random.Next(20) == 0 ? null : random.Next(-3000, 3000);
            sent.Add(node.Reference(at / 10.0, watts));
            Array.Fill(truth, watts, at, wait <= 50 && at + wait < TenthsOfSeconds ? wait : 10);
        }

        var late = sent.Where(_ => random.Next(200) == 0).ToList();
        foreach (var some in sent.Except(late).Chunk(1500))
        {
            history.Store(some);
            history.Maintain();
        }

        history.Store(late.Select(message => message with { ArrivalMs = sent[^1].ArrivalMs }));
        await CompareAsync();
        history.Maintain();
        Assert.Equal(2, history.Scalar("SELECT COUNT(*) FROM rollups WHERE step_s = 14400"));
        await CompareAsync();

        async Task CompareAsync()
        {
            foreach (var (from, step) in new[] { (0, 144_000), (0, 9000), (0, 600), (1234, 25_920), (77, 1013), (5, 300_001), (3, 170) })
            {
                var query = $"series=a/reference_w&from={node.TrueMs(from / 10.0)}&to={node.TrueMs(36_000)}&step={step * 100}ms&agg=";
                var known = truth[from..TenthsOfSeconds].Chunk(step).Select(bucket => bucket.OfType<double>().ToList()).ToList();
                await AssertAsync("avg", Enumerable.Average);
                await AssertAsync("min", Enumerable.Min);
                await AssertAsync("max", Enumerable.Max);
                await AssertAsync("last", Enumerable.Last);
                await AssertAsync("energy", bucket => bucket.Sum() / 36_000);

                async Task AssertAsync(string agg, Func<List<double>, double> of) => Assert.Equal(
                    known.Select(bucket => bucket.Count > 0 ? of(bucket) : (double?)null),
                    await history.Api.ValuesAsync(query + agg),
                    (one, other) => one == other || Math.Abs((one - other) ?? 1) < 1e-7);
            }
        }
    }

    [Theory]
    [InlineData(Engine.Sqlite, "2026-03-29", "2026-03-30", 23)]
    [InlineData(Engine.Sqlite, "2026-10-25", "2026-10-26", 25)]
    [InlineData(Engine.Postgres, "2026-10-25", "2026-10-26", 25)]
    public async Task Berlins_days_of_changing_clocks_have_23_and_25_hours(Engine engine, string day, string next, int hours)
    {
        await using var history = await StartHistoryAsync(engine);
        var node = new SenderBoot("a", DateTimeOffset.Parse($"{day}T00:00Z", null).AddHours(-3));
        history.Store(Enumerable.Range(0, 28 * 720).Select(n => node.Reference(n * 5, 1000)));
        history.Maintain();

        var query = $"series=a/reference_w&from={day}&to={next}&tz=Europe/Berlin&agg=energy";
        var hourly = await history.Api.PointsAsync(query + "&step=1h");

        Assert.Equal(Enumerable.Repeat<double?>(1000, hours), hourly.Select(point => point.Value));
        Assert.Equal((0, 23), (hourly[0].Time.Hour, hourly[^1].Time.Hour));
        Assert.Equal(hours - 23, hourly.Count(point => point.Time.Hour == 2));
        Assert.Equal([hours * 1000], await history.Api.ValuesAsync(query + "&step=1d"));
    }

    [Theory]
    [InlineData("2026-10-23", "2026-10-28", 7, 5)]
    [InlineData("2026-03-27", "2026-04-01", 6, 5)]
    [InlineData("2026-03-28T23:30", "2026-03-31T00:30", 3, 2)]
    public async Task Round_buckets_of_days_start_at_midnight_when_the_clocks_change(string from, string to, int most, int count)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        history.Store(new SenderBoot("a", TestHistory.Start).Reference(0, 1));

        var points = await history.Api.PointsAsync($"series=a/reference_w&from={from}&to={to}&points={most}&tz=Europe/Berlin");

        Assert.Equal(count, points.Count);
        Assert.All(points.Skip(1), point => Assert.Equal(TimeSpan.Zero, point.Time.TimeOfDay));
    }

    [Fact]
    public async Task A_relative_period_keeps_to_round_times_and_counts_nothing_outside_itself()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(Enumerable.Range(0, 200).Select(second => node.Reference(second, 3600)));

        Assert.Equal(
            [(TestHistory.Start.AddSeconds(80), 40), (TestHistory.Start.AddSeconds(120), 60), (TestHistory.Start.AddSeconds(180), 20)],
            await history.Api.PointsAsync("series=a/reference_w&from=-2m&step=1m&agg=energy"));
        foreach (var (from, points) in new[] { ("-10s", 1000), ("-3m", 1), ("-3m", 2), ("-1h", 600), ("-30d", 1000), ("0", 50) })
        {
            var count = (await history.Api.PointsAsync($"series=a/reference_w&from={from}&points={points}")).Count;
            Assert.InRange(count, Math.Min(points / 2, 100), points);
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Several_series_share_a_table_in_which_unknown_is_an_empty_cell(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var (a, b) = (new SenderBoot("a", TestHistory.Start), new SenderBoot("b", TestHistory.Start));
        history.Store(
            a.Values(1, ("reference_w", -0.0), ("roof/reference_w", 9)),
            b.Reference(1, -833.25), b.Reference(1.5, null), a.Reference(2, 1e-7));

        Assert.Equal("""{"series":["a/reference_w","a/roof/reference_w","b/reference_w"]}""", await history.Api.TextAsync("/api/series"));
        Assert.Equal(
            """
            time,a/reference_w,b/reference_w
            2026-03-01T05:45:01.000+05:45,0,-833.25
            2026-03-01T05:45:01.500+05:45,,
            2026-03-01T05:45:02.000+05:45,1E-07,

            """.ReplaceLineEndings("\r\n"),
            await history.Api.TextAsync("/api/history?series=*/reference_w&format=csv&tz=Asia/Kathmandu"));
        Assert.Equal(
            """
            time,series,value
            2026-03-01T00:00:01.000Z,a/reference_w,0
            2026-03-01T00:00:01.000Z,b/reference_w,-833.25
            2026-03-01T00:00:01.500Z,b/reference_w,
            2026-03-01T00:00:02.000Z,a/reference_w,1E-07

            """.ReplaceLineEndings("\r\n"),
            await history.Api.TextAsync("/api/history?series=*/reference_w&format=csv-long"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_score_compares_demand_with_measurement_and_leaves_out_time_without_a_demand(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var (fleet, node) = (new SenderBoot("fleet", TestHistory.Start), new SenderBoot("a", TestHistory.Start));
        static double Wave(int second) => 4000 + (3000 * Math.Sin(second / 60.0));
        history.Store(Enumerable.Range(0, 1000).SelectMany(second => new[]
        {
            fleet.Values(second, ("demand_w", second < 100 ? null : Wave(second)), ("measured_w", second < 100 ? 1e6 : 0.3 * Wave(second))),
            node.Values(second, ("reference_w", 3600), ("measured_w", second < 250 ? null : 3500)),
        }));

        var scores = await history.Api.JsonAsync("/api/score");

        var (whole, a) = (scores.GetProperty("fleet"), scores.GetProperty("nodes").GetProperty("a"));
        Assert.Equal(2.3 / 3, whole.GetProperty("composite").GetDouble(), 6);
        Assert.Equal(Enumerable.Range(100, 900).Sum(Wave) / 3600, whole.GetProperty("energy_asked_wh").GetDouble(), 6);
        Assert.Equal(100, a.GetProperty("error_w").GetProperty("mean").GetDouble(), 6);
        Assert.Equal(0.75, a.GetProperty("coverage").GetDouble(), 9);
        Assert.Equal(3500 * 750 / 3600.0, a.GetProperty("energy_delivered_wh").GetDouble(), 6);
    }
}
