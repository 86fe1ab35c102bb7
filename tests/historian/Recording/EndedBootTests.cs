using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Recording;

/// <summary>Backlogs of boots that no live status has shown, at 1000 W and 1 Hz. How they fall into commits must not matter.</summary>
public sealed class EndedBootTests(Postgres postgres) : OnEachEngine(postgres)
{
    private const double TenMinutesWh = 1000 / 6.0;
    private const string Ever = "from=0&to=2999-01-01";

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    public static TheoryData<Engine, int> Commits => new() { { Engine.Sqlite, 4096 }, { Engine.Sqlite, 17 }, { Engine.Postgres, 250 } };

    [Theory]
    [MemberData(nameof(Commits))]
    public async Task A_clock_that_was_ahead_costs_no_energy_and_the_guess_is_reported(Engine engine, int perCommit)
    {
        await using var history = await StartHistoryAsync(engine);

        Deliver(history, Run(new("a", TestHistory.Start) { ClockError = Hour }, 0, 600), atS: 700, perCommit);

        Assert.Equal(Enumerable.Range(101, 600).Select(second => (double)second), await SecondsAsync(history));
        Assert.Equal(TenMinutesWh, await EnergyAsync(history), 6);
        Assert.Equal([("time_guessed", 101)], await EventsAsync(history));
    }

    [Theory]
    [MemberData(nameof(Commits))]
    public async Task A_boot_with_a_plausible_clock_keeps_its_times_and_the_guessed_one_gives_way(Engine engine, int perCommit)
    {
        await using var history = await StartHistoryAsync(engine);
        var ahead = new SenderBoot("a", TestHistory.Start) { ClockError = Hour };
        var right = new SenderBoot("a", TestHistory.Start.AddSeconds(650), "boot2");

        Deliver(history, [.. Run(ahead, 0, 600), .. Run(right, 0, 600)], atS: 1300, perCommit);

        Assert.Equal(Enumerable.Range(50, 1200).Select(second => (double)second), await SecondsAsync(history));
        Assert.Equal(2 * TenMinutesWh, await EnergyAsync(history), 6);
        Assert.Equal([("time_guessed", 50)], await EventsAsync(history));
    }

    [Fact]
    public async Task A_clock_that_was_a_little_ahead_gives_way_to_the_boot_that_runs()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var running = new SenderBoot("a", TestHistory.Start.AddSeconds(600), "boot2");
        Deliver(history, Run(new("a", TestHistory.Start) { ClockError = TimeSpan.FromMinutes(5) }, 0, 600), atS: 1200, 4096);

        running.SendStatuses(history.Clocks, 600);
        Deliver(history, Run(running, 0, 600), atS: 1200, 4096);

        Assert.Equal(Enumerable.Range(0, 1200).Select(second => (double)second), await SecondsAsync(history));
        Assert.Equal(2 * TenMinutesWh, await EnergyAsync(history), 6);
    }

    [Fact]
    public async Task A_status_that_comes_late_puts_a_guessed_boot_right()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start) { ClockError = Hour };
        Deliver(history, Run(node, 0, 300), atS: 600, 4096);

        node.SendStatuses(history.Clocks, 600);
        Deliver(history, Run(node, 300, 300), atS: 600, 4096);

        Assert.Equal(Enumerable.Range(0, 600).Select(second => (double)second), await SecondsAsync(history));
        Assert.Equal([("clock_wrong", 300)], await EventsAsync(history));
    }

    [Fact]
    public async Task Samples_for_which_there_is_no_time_are_left_out_with_an_event()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var seen = new SenderBoot("a", TestHistory.Start);
        seen.SendStatuses(history.Clocks, 100);
        Deliver(history, Run(seen, 0, 100), atS: 100, 4096);

        Deliver(history, Run(new("a", TestHistory.Start, "boot2") { ClockError = Hour }, 0, 600), atS: 400, 4096);

        Assert.Equal(402 / 3.6, await EnergyAsync(history), 0.3);
        Assert.Equal(["samples_unplaced", "time_guessed"], (await EventsAsync(history)).Select(entry => entry.Kind));
    }

    [Theory]
    [InlineData(Engine.Sqlite, 4096, -24)]
    [InlineData(Engine.Sqlite, 17, -24)]
    [InlineData(Engine.Postgres, 17, -24)]
    [InlineData(Engine.Sqlite, 4096, 24)]
    [InlineData(Engine.Sqlite, 17, 24)]
    public async Task A_boot_whose_clock_was_corrected_is_stored_at_the_corrected_time(Engine engine, int perCommit, int errorHours)
    {
        await using var history = await StartHistoryAsync(engine);
        var node = new SenderBoot("a", TestHistory.Start) { ClockError = errorHours * Hour };
        var wrong = Run(node, 0, 20);
        node.ClockError = TimeSpan.Zero;

        Deliver(history, [.. wrong, .. Run(node, 20, 580)], atS: 10_000, perCommit);

        Assert.Equal(Enumerable.Range(0, 600).Select(second => (double)second), await SecondsAsync(history));
        Assert.Equal(TenMinutesWh, await EnergyAsync(history), 6);
        Assert.Equal([("clock_wrong", 20)], await EventsAsync(history));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Whatever_the_clocks_of_a_row_of_boots_say_every_sample_keeps_its_order_and_its_spacing(bool theLastStillRuns)
    {
        int[] errorsS = [0, 0, 30, -30, 200, -200, 3600, -3600, 86_400, -86_400];
        int[] overlapByExactlyTheTolerance = [140, 809, 820, 881, 1438];
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        foreach (var seed in Enumerable.Range(0, 40).Concat(overlapByExactlyTheTolerance))
        {
            var (random, id, nowS) = (new Random(seed), $"n{seed}", 0);
            List<SenderBoot> boots = [];
            List<ReceivedSamples> backlog = [];
            for (; boots.Count < 4; nowS += 100 + random.Next(1, 100))
            {
                var node = new SenderBoot(id, TestHistory.Start.AddSeconds(nowS), $"boot{boots.Count}");
                boots.Add(node);
                var stepsAtS = random.Next(1, 300);
                for (var second = 0; second < 100; second++)
                {
                    node.ClockError = second == 0 || second == stepsAtS ? TimeSpan.FromSeconds(errorsS[random.Next(10)]) : node.ClockError;
                    backlog.Add(node.Reference(second, backlog.Count));
                }
            }

            var arrivalMs = TestHistory.Start.AddSeconds(nowS).ToUnixTimeMilliseconds();
            if (theLastStillRuns)
            {
                boots[^1].SendStatuses(history.Clocks, (arrivalMs - boots[^1].TrueMs(0)) / 1000.0);
            }

            foreach (var some in backlog.Chunk(random.Next(20, 400)))
            {
                history.Store(some.Select(message => message with { ArrivalMs = arrivalMs }));
            }

            var points = await history.Api.PointsAsync($"series={id}/reference_w&{Ever}");
            Assert.Equal(Enumerable.Range(0, 400).Select(n => (seed, (double?)n)), points.Select(point => (seed, point.Value)));
            Assert.All(points.Chunk(100), boot => Assert.Equal(99, (boot[^1].Time - boot[0].Time).TotalSeconds, 2.0));
            var (earliestMs, latestMs) = theLastStillRuns ? (boots[^1].TrueMs(99), boots[^1].TrueMs(99)) : (0, arrivalMs);
            Assert.InRange(points[^1].Time.ToUnixTimeMilliseconds(), earliestMs - 2000, latestMs + 2000);
        }
    }

    private static List<ReceivedSamples> Run(SenderBoot node, int firstS, int count) =>
        [.. Enumerable.Range(firstS, count).Select(second => node.Reference(second, 1000))];

    /// <summary>With roll-ups and a restart between commits, so that what moves is rolled up, and known only from disk.</summary>
    private static void Deliver(TestHistory history, List<ReceivedSamples> backlog, int atS, int perCommit)
    {
        foreach (var some in backlog.Chunk(perCommit))
        {
            history.Store(some.Select(message => message with { ArrivalMs = TestHistory.Start.AddSeconds(atS).ToUnixTimeMilliseconds() }));
            history.Maintain();
            history.Restart();
        }
    }

    private static async Task<IEnumerable<double>> SecondsAsync(TestHistory history) =>
        (await history.Api.PointsAsync($"series=a/reference_w&{Ever}")).Select(point => (point.Time - TestHistory.Start).TotalSeconds);

    private static async Task<double> EnergyAsync(TestHistory history) =>
        Assert.Single(await history.Api.ValuesAsync($"series=a/reference_w&{Ever}&step=all&agg=energy"))!.Value;

    private static async Task<List<(string? Kind, double Second)>> EventsAsync(TestHistory history) =>
    [
        .. (await history.Api.JsonAsync($"/api/events?{Ever}")).GetProperty("events").EnumerateArray().Select(entry => (
            entry.GetProperty("kind").GetString(), (entry.GetProperty("time").GetDateTimeOffset() - TestHistory.Start).TotalSeconds)),
    ];
}
