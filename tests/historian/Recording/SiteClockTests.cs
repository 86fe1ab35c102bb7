using Apportion.Historian.Recording;
using Apportion.Historian.Retention;

namespace Apportion.Historian.Tests.Recording;

/// <summary>The historian's own clock is wrong. Each sample's value is the true second at which it was taken.</summary>
public sealed class SiteClockTests(Postgres postgres) : OnEachEngine(postgres)
{
    private const long Hour = 3600;
    private const long Day = 24 * Hour;
    private const long To1970 = -1_772_323_200;
    private const string Ever = "series=a/reference_w&from=0&to=2999-01-01";

    /// <summary>A boot that could not begin at the present slews towards it, by 0.1 s in its 100 s.</summary>
    private const double SlewS = 0.11;

    private static readonly RetentionPolicy Short = new() { Raw = TimeSpan.FromHours(1), Minutes = TimeSpan.FromHours(3) };

    [Theory]
    [InlineData(Engine.Sqlite, Hour)]
    [InlineData(Engine.Sqlite, 47 * Day)]
    [InlineData(Engine.Sqlite, 3653 * Day)]
    [InlineData(Engine.Postgres, 3653 * Day)]
    [InlineData(Engine.Sqlite, -250)]
    [InlineData(Engine.Sqlite, -47 * Day)]
    [InlineData(Engine.Postgres, -47 * Day)]
    [InlineData(Engine.Sqlite, To1970)]
    public async Task One_boot_with_a_wrong_date_deletes_nothing_and_ends_up_between_its_neighbours(Engine engine, long errorS)
    {
        await using var history = await StartHistoryAsync(engine);

        new Site(history, bootS: 0).Run(100);
        new Site(history, bootS: 300) { ErrorS = errorS }.Run(100);
        var problem = new Site(history, bootS: 600).Run(100);

        var offsets = await OffsetsAsync(history);
        Assert.Equal(300, offsets.Count);
        Assert.All(offsets[..100].Concat(offsets[200..]), offset => Assert.Equal(0, offset));
        Assert.InRange(offsets[100], -201, 201);
        Assert.All(offsets[100..200], offset => Assert.Equal(offsets[100], offset, SlewS));
        Assert.Null(problem);
        Assert.Equal(0, history.Scalar($"SELECT COUNT(*) FROM cycles WHERE time_ms NOT BETWEEN {Ms(0)} AND {Ms(701)}"));
        Assert.Equal(0, history.Scalar($"SELECT COUNT(*) FROM rollups WHERE time_ms NOT BETWEEN {Ms(0)} AND {Ms(701)}"));
    }

    [Theory]
    [InlineData(47 * Day, true)]
    [InlineData(47 * Day, false)]
    [InlineData(-47 * Day, true)]
    [InlineData(-47 * Day, false)]
    [InlineData(-250, true)]
    [InlineData(-100, true)]
    [InlineData(To1970, true)]
    public async Task A_boot_whose_clock_is_set_while_it_runs_ends_up_at_its_true_time(long errorS, bool nodeHasTheSameClock)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        new Site(history, bootS: 0).Run(100);
        var site = new Site(history, bootS: 300) { ErrorS = errorS, NodeErrorS = nodeHasTheSameClock ? null : To1970 };

        site.Run(100);
        site.ErrorS = 0;

        Assert.Null(site.Run(100));
        var offsets = await OffsetsAsync(history);
        Assert.Equal(300, offsets.Count);
        Assert.All(offsets, offset => Assert.Equal(0, offset, errorS == -250 ? SlewS : 0));
    }

    [Theory]
    [InlineData(47 * Day, 100, false)]
    [InlineData(47 * Day, 100, true)]
    [InlineData(-47 * Day, 100, false)]
    [InlineData(47 * Day, 2000, false)]
    [InlineData(47 * Day, 2000, true)]
    [InlineData(-47 * Day, 2000, false)]
    public async Task A_right_clock_that_goes_wrong_for_a_while_leaves_no_trace(long errorS, int minutesBefore, bool endsWithARestart)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var site = new Site(history, bootS: 0) { StepS = 60 };
        site.Run(minutesBefore);

        site.ErrorS = errorS;
        site.Run(10);
        site.ErrorS = 0;
        (endsWithARestart ? new Site(history, bootS: (minutesBefore + 30) * 60) : site).Run(10);

        Assert.Equal(Enumerable.Repeat(0.0, minutesBefore + 20), await OffsetsAsync(history));
    }

    [Fact]
    public async Task A_date_that_jumps_ahead_while_messages_wait_for_their_commit_deletes_nothing()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var site = new Site(history, bootS: 0) { StepS = 60, NodeErrorS = To1970 };
        site.Run(2000);

        site.StepClockBeforeCommit(count: 10, errorS: 3653 * Day);
        site.Run(10);
        site.ErrorS = 0;
        site.Run(10);

        Assert.Equal(Enumerable.Repeat(0.0, 2030), await OffsetsAsync(history));
    }

    [Fact]
    public async Task A_clock_that_is_set_before_the_first_commit_of_a_boot_misplaces_and_deletes_nothing()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        new Site(history, bootS: 0).Run(100);
        var site = new Site(history, bootS: 30 * Day) { ErrorS = 200 - (30 * Day) };

        site.StepClockBeforeCommit(count: 10, errorS: 0);
        site.Run(100);

        Assert.Equal(Enumerable.Repeat(0.0, 210), await OffsetsAsync(history));
    }

    [Fact]
    public async Task One_boot_with_a_date_in_an_old_gap_does_not_move_days_of_history_for_good()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        new Site(history, bootS: 0).Run(100);
        new Site(history, bootS: 10 * Day) { StepS = 600 }.Run(300);

        new Site(history, bootS: 13 * Day) { ErrorS = -6 * Day }.Run(100);
        new Site(history, bootS: 14 * Day).Run(100);

        var offsets = await OffsetsAsync(history);
        Assert.Equal(Enumerable.Repeat(0.0, 500), offsets[..400].Concat(offsets[500..]));
    }

    [Fact]
    public async Task A_clock_that_is_behind_the_history_is_a_problem_and_costs_no_sample()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        new Site(history, bootS: 0).Run(1000);

        var problem = new Site(history, bootS: 1100) { ErrorS = -900 }.Run(100);

        Assert.Contains("in the future", problem);
        var offsets = await OffsetsAsync(history);
        Assert.All(offsets[..1000], offset => Assert.Equal(0, offset));
        Assert.Equal(1100, offsets.Count);
        Assert.All(offsets[1000..], offset => Assert.Equal(-100.5, offset, SlewS));
    }

    [Fact]
    public async Task A_short_history_that_began_in_the_future_moves_to_the_present()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);

        new Site(history, bootS: 0) { ErrorS = 47 * Day }.Run(100);
        var problem = new Site(history, bootS: 300).Run(100);

        Assert.Null(problem);
        Assert.Equal([200, 0], (await OffsetsAsync(history)).Select(offset => Math.Round(offset)).Distinct());
    }

    [Fact]
    public async Task A_long_history_that_began_in_the_future_moves_only_on_the_operators_word()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        new Site(history, bootS: 0) { ErrorS = 47 * Day, StepS = 600 }.Run(200);
        var site = new Site(history, bootS: 2 * Day);
        Assert.Contains("--trust-clock", site.Run(10));

        history.Restart(trustClock: true);

        Assert.Null(site.Run(10));
        var offsets = await OffsetsAsync(history);
        Assert.Equal(Enumerable.Repeat(0.0, 20), offsets[200..]);
        Assert.InRange(Assert.Single(offsets[..200].Distinct()), 0, Day);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_date_that_stays_wrong_for_longer_than_samples_are_kept_costs_no_energy(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine, Short);
        new Site(history, bootS: 0) { StepS = 5, Watts = 1000 }.Run(720);
        new Site(history, bootS: 2 * Hour) { ErrorS = (47 * Day) + 123, StepS = 5, Watts = 1000 }.Run(6 * 720);

        new Site(history, bootS: 9 * Hour) { StepS = 5, Watts = 1000 }.Run(720);

        const string Energy = "series=a/reference_w&agg=energy&step=all";
        Assert.Equal(8000, Assert.Single(await history.Api.ValuesAsync($"{Energy}&from=0&to=2026-03-01T12:00Z"))!.Value, 5.0);
        Assert.Equal([null], await history.Api.ValuesAsync($"{Energy}&from=2026-03-01T12:00Z&to=2999-01-01"));
    }

    [Fact]
    public void Only_time_in_which_some_sender_ran_counts_towards_an_age()
    {
        var recorded = new RecordedTime([new(9000, 9900), new(5000, 6000), new(5200, 5800), new(0, 2000)], nowMs: 8000);

        Assert.Equal(5500, recorded.Before(TimeSpan.FromSeconds(0.5)));
        Assert.Equal(1500, recorded.Before(TimeSpan.FromSeconds(1.5)));
        Assert.Equal(0, recorded.Before(TimeSpan.FromSeconds(4)));
    }

    private static long Ms(long trueS) => TestHistory.Start.AddSeconds(trueS).ToUnixTimeMilliseconds();

    /// <summary>For each sample in the order of history, by how many seconds it is stored after its true time. Checks that order.</summary>
    private static async Task<List<double>> OffsetsAsync(TestHistory history)
    {
        var points = await history.Api.PointsAsync(Ever);
        Assert.Equal(points.Select(point => point.Value).Order(), points.Select(point => point.Value));
        return points.ConvertAll(point => Math.Round((point.Time - TestHistory.Start).TotalSeconds - point.Value!.Value, 1));
    }

    /// <summary>One boot of a machine that runs the historian and a node.</summary>
    private sealed class Site
    {
        private readonly TestHistory history;
        private readonly long bootS;
        private readonly SenderBoot node;
        private long uptimeS;

        public Site(TestHistory history, long bootS)
        {
            (this.history, this.bootS) = (history, bootS);
            node = new("a", TestHistory.Start.AddSeconds(bootS), $"boot{bootS}");
            history.Restart();
        }

        public long ErrorS { get; set; }

        /// <summary>Null if the node has the historian's clock.</summary>
        public long? NodeErrorS { get; init; }

        public long StepS { get; init; } = 1;

        /// <summary>In place of the true second.</summary>
        public double? Watts { get; init; }

        /// <summary>Stores so many samples, with maintenance, and gives what health then says of the clock.</summary>
        public string? Run(int count)
        {
            string? problem = null;
            node.ClockError = TimeSpan.FromSeconds(NodeErrorS ?? ErrorS);
            foreach (var some in Enumerable.Range(0, count).Chunk(Math.Max(10, count / 12)))
            {
                List<ReceivedSamples> messages = [.. some.Select(_ => node.Reference(uptimeS += StepS, Watts ?? bootS + uptimeS))];
                messages.Add(node.Cycle(new($"c{bootS + uptimeS}", "ratio", uptimeS, 1, 1, 0, 0, [new(0, 0)])));
                node.SendStatuses(history.Clocks, uptimeS, TimeSpan.FromSeconds(ErrorS));
                problem = history.Store(messages.Select(one => one with { ArrivalMs = one.ArrivalMs + (ErrorS * 1000) })).ClockProblem;
                history.Maintain(Ms(bootS + uptimeS + ErrorS));
            }

            return problem;
        }

        /// <summary>So many samples arrive, then the clock steps and statuses show that, and only then are the samples stored.</summary>
        public void StepClockBeforeCommit(int count, long errorS)
        {
            node.ClockError = TimeSpan.FromSeconds(NodeErrorS ?? ErrorS);
            List<ReceivedSamples> waiting =
            [
                .. Enumerable.Range(0, count)
                    .Select(_ => node.Reference(uptimeS += StepS, bootS + uptimeS))
                    .Select(one => one with { ArrivalMs = one.ArrivalMs + (ErrorS * 1000) }),
            ];

            ErrorS = errorS;
            node.ClockError = TimeSpan.FromSeconds(NodeErrorS ?? ErrorS);
            node.SendStatuses(history.Clocks, uptimeS + 1, TimeSpan.FromSeconds(ErrorS));
            history.Store(waiting);
        }
    }
}
