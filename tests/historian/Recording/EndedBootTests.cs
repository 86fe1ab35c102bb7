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
        await using var rig = await RigAsync(engine);

        Deliver(rig, Run(new("a", Rig.Start) { ClockError = Hour }, 0, 600), atS: 700, perCommit);

        Assert.Equal(Enumerable.Range(101, 600).Select(second => (double)second), await SecondsAsync(rig));
        Assert.Equal(TenMinutesWh, await EnergyAsync(rig), 6);
        Assert.Equal([("time_guessed", 101)], await EventsAsync(rig));
    }

    [Theory]
    [MemberData(nameof(Commits))]
    public async Task A_boot_with_a_plausible_clock_keeps_its_times_and_the_guessed_one_gives_way(Engine engine, int perCommit)
    {
        await using var rig = await RigAsync(engine);
        var (ahead, right) = (new Sender("a", Rig.Start) { ClockError = Hour }, new Sender("a", Rig.Start.AddSeconds(650), "boot2"));

        Deliver(rig, [.. Run(ahead, 0, 600), .. Run(right, 0, 600)], atS: 1300, perCommit);

        Assert.Equal(Enumerable.Range(50, 1200).Select(second => (double)second), await SecondsAsync(rig));
        Assert.Equal(2 * TenMinutesWh, await EnergyAsync(rig), 6);
        Assert.Equal([("time_guessed", 50)], await EventsAsync(rig));
    }

    [Fact]
    public async Task A_clock_that_was_a_little_ahead_gives_way_to_the_boot_that_runs()
    {
        await using var rig = await RigAsync(Engine.Sqlite);
        var running = new Sender("a", Rig.Start.AddSeconds(600), "boot2");
        Deliver(rig, Run(new("a", Rig.Start) { ClockError = TimeSpan.FromMinutes(5) }, 0, 600), atS: 1200, 4096);

        running.Show(rig.Witnesses, 600);
        Deliver(rig, Run(running, 0, 600), atS: 1200, 4096);

        Assert.Equal(Enumerable.Range(0, 1200).Select(second => (double)second), await SecondsAsync(rig));
        Assert.Equal(2 * TenMinutesWh, await EnergyAsync(rig), 6);
    }

    [Fact]
    public async Task A_status_that_comes_late_puts_a_guessed_boot_right()
    {
        await using var rig = await RigAsync(Engine.Sqlite);
        var node = new Sender("a", Rig.Start) { ClockError = Hour };
        Deliver(rig, Run(node, 0, 300), atS: 600, 4096);

        node.Show(rig.Witnesses, 600);
        Deliver(rig, Run(node, 300, 300), atS: 600, 4096);

        Assert.Equal(Enumerable.Range(0, 600).Select(second => (double)second), await SecondsAsync(rig));
        Assert.Equal([("clock_wrong", 300)], await EventsAsync(rig));
    }

    [Fact]
    public async Task Samples_for_which_there_is_no_time_are_left_out_with_an_event()
    {
        await using var rig = await RigAsync(Engine.Sqlite);
        var seen = new Sender("a", Rig.Start);
        seen.Show(rig.Witnesses, 100);
        Deliver(rig, Run(seen, 0, 100), atS: 100, 4096);

        Deliver(rig, Run(new("a", Rig.Start, "boot2") { ClockError = Hour }, 0, 600), atS: 400, 4096);

        Assert.Equal(402 / 3.6, await EnergyAsync(rig), 0.3);
        Assert.Equal(["samples_unplaced", "time_guessed"], (await EventsAsync(rig)).Select(happening => happening.Kind));
    }

    [Theory]
    [InlineData(Engine.Sqlite, 4096, -24)]
    [InlineData(Engine.Sqlite, 17, -24)]
    [InlineData(Engine.Postgres, 17, -24)]
    [InlineData(Engine.Sqlite, 4096, 24)]
    [InlineData(Engine.Sqlite, 17, 24)]
    public async Task A_boot_whose_clock_was_corrected_is_stored_at_the_corrected_time(Engine engine, int perCommit, int errorHours)
    {
        await using var rig = await RigAsync(engine);
        var node = new Sender("a", Rig.Start) { ClockError = errorHours * Hour };
        var wrong = Run(node, 0, 20);
        node.ClockError = TimeSpan.Zero;

        Deliver(rig, [.. wrong, .. Run(node, 20, 580)], atS: 10_000, perCommit);

        Assert.Equal(Enumerable.Range(0, 600).Select(second => (double)second), await SecondsAsync(rig));
        Assert.Equal(TenMinutesWh, await EnergyAsync(rig), 6);
        Assert.Equal([("clock_wrong", 20)], await EventsAsync(rig));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Whatever_the_clocks_of_a_row_of_boots_say_every_sample_keeps_its_order_and_its_spacing(bool theLastStillRuns)
    {
        int[] errorsS = [0, 0, 30, -30, 200, -200, 3600, -3600, 86_400, -86_400];
        int[] overlapByExactlyTheTolerance = [140, 809, 820, 881, 1438];
        await using var rig = await RigAsync(Engine.Sqlite);
        foreach (var seed in Enumerable.Range(0, 40).Concat(overlapByExactlyTheTolerance))
        {
            var (random, id, nowS) = (new Random(seed), $"n{seed}", 0);
            List<Sender> boots = [];
            List<Received> backlog = [];
            for (; boots.Count < 4; nowS += 100 + random.Next(1, 100))
            {
                var node = new Sender(id, Rig.Start.AddSeconds(nowS), $"boot{boots.Count}");
                boots.Add(node);
                var stepsAtS = random.Next(1, 300);
                for (var second = 0; second < 100; second++)
                {
                    node.ClockError = second == 0 || second == stepsAtS ? TimeSpan.FromSeconds(errorsS[random.Next(10)]) : node.ClockError;
                    backlog.Add(node.Reference(second, backlog.Count));
                }
            }

            var arrivalMs = Rig.Start.AddSeconds(nowS).ToUnixTimeMilliseconds();
            if (theLastStillRuns)
            {
                boots[^1].Show(rig.Witnesses, (arrivalMs - boots[^1].TrueMs(0)) / 1000.0);
            }

            foreach (var some in backlog.Chunk(random.Next(20, 400)))
            {
                rig.Store(some.Select(message => message with { ArrivalMs = arrivalMs }));
            }

            var points = await rig.Api.PointsAsync($"series={id}/reference_w&{Ever}");
            Assert.Equal(Enumerable.Range(0, 400).Select(n => (seed, (double?)n)), points.Select(point => (seed, point.Value)));
            Assert.All(points.Chunk(100), boot => Assert.Equal(99, (boot[^1].Time - boot[0].Time).TotalSeconds, 2.0));
            var (earliestMs, latestMs) = theLastStillRuns ? (boots[^1].TrueMs(99), boots[^1].TrueMs(99)) : (0, arrivalMs);
            Assert.InRange(points[^1].Time.ToUnixTimeMilliseconds(), earliestMs - 2000, latestMs + 2000);
        }
    }

    private static List<Received> Run(Sender node, int firstS, int count) =>
        [.. Enumerable.Range(firstS, count).Select(second => node.Reference(second, 1000))];

    /// <summary>With roll-ups and a restart between commits, so that what moves is rolled up, and known only from disk.</summary>
    private static void Deliver(Rig rig, List<Received> backlog, int atS, int perCommit)
    {
        foreach (var some in backlog.Chunk(perCommit))
        {
            rig.Store(some.Select(message => message with { ArrivalMs = Rig.Start.AddSeconds(atS).ToUnixTimeMilliseconds() }));
            rig.KeepUp();
            rig.Restart();
        }
    }

    private static async Task<IEnumerable<double>> SecondsAsync(Rig rig) =>
        (await rig.Api.PointsAsync($"series=a/reference_w&{Ever}")).Select(point => (point.Time - Rig.Start).TotalSeconds);

    private static async Task<double> EnergyAsync(Rig rig) =>
        Assert.Single(await rig.Api.ValuesAsync($"series=a/reference_w&{Ever}&step=all&agg=energy"))!.Value;

    private static async Task<List<(string? Kind, double Second)>> EventsAsync(Rig rig) =>
    [
        .. (await rig.Api.JsonAsync($"/api/events?{Ever}")).GetProperty("events").EnumerateArray().Select(happening => (
            happening.GetProperty("kind").GetString(), (happening.GetProperty("time").GetDateTimeOffset() - Rig.Start).TotalSeconds)),
    ];
}
