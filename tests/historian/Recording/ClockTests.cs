using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Recording;

/// <summary>Each sample's value is the true second at which it was taken, so a misplaced one shows.</summary>
public sealed class ClockTests(Postgres postgres) : OnEachEngine(postgres)
{
    private const double Hour = 3600;

    [Theory]
    [InlineData(Hour)]
    [InlineData(-Hour)]
    [InlineData(-56 * 365 * 24 * Hour)]
    public async Task A_node_with_a_wrong_clock_is_stored_at_the_true_time_and_reported_once(double errorS)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start) { ClockError = TimeSpan.FromSeconds(errorS) };

        RunLive(history, node, 1, 20);

        await AssertTrueTimesAsync(history, 20);
        var events = await history.Api.JsonAsync("/api/events?kind=clock_wrong");
        var text = Assert.Single(events.GetProperty("events").EnumerateArray()).GetProperty("text").GetString();
        Assert.Contains($"{Math.Abs(errorS)} s {(errorS > 0 ? "ahead" : "behind")}", text);
    }

    [Theory]
    [InlineData(Hour, true)]
    [InlineData(-Hour, true)]
    [InlineData(Hour, false)]
    [InlineData(-Hour, false)]
    public async Task A_clock_that_steps_moves_no_sample(double stepS, bool statusesAreHeard)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);

        RunLive(history, node, 1, 10, statusesAreHeard);
        node.ClockError = TimeSpan.FromSeconds(stepS);
        RunLive(history, node, 11, 20, statusesAreHeard);
        history.Restart();
        node.ClockError = TimeSpan.Zero;
        RunLive(history, node, 21, 30, statusesAreHeard);

        await AssertTrueTimesAsync(history, 30);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(0.05)]
    public async Task Statuses_that_are_held_up_do_not_make_a_right_clock_look_behind(double apartS)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);

        // An overloaded broker hands over twenty statuses at once, with the samples of the first ten seconds.
        foreach (var uptimeS in Enumerable.Range(1, 20).Select(count => count * apartS))
        {
            history.Clocks.Observe("a", "boot1", uptimeS, TestHistory.Start.AddSeconds(uptimeS), node.TrueMs(27));
        }

        history.Store(Enumerable.Range(1, 10).Select(second => node.Reference(second, second) with { ArrivalMs = node.TrueMs(27) }));
        RunLive(history, node, 11, 20);

        await AssertTrueTimesAsync(history, 20);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Hour)]
    [InlineData(-Hour)]
    public async Task A_backlog_is_placed_by_the_live_status_of_its_boot(double errorS)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start) { ClockError = TimeSpan.FromSeconds(errorS) };

        node.SendStatuses(history.Clocks, 900);
        history.Store(Enumerable.Range(1, 900).Select(second => node.Reference(second, second) with { ArrivalMs = node.TrueMs(900) }));

        await AssertTrueTimesAsync(history, 900);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(Hour)]
    public async Task The_backlog_of_a_boot_that_has_ended_comes_before_the_boot_that_runs(double errorS)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var ended = new SenderBoot("a", TestHistory.Start) { ClockError = TimeSpan.FromSeconds(errorS) };
        var running = new SenderBoot("a", TestHistory.Start.AddSeconds(100), "boot2") { ClockError = ended.ClockError };
        var backlog = Enumerable.Range(1, 100).Select(second => ended.Reference(second, second))
            .Concat(Enumerable.Range(1, 100).Select(second => running.Reference(second, 100 + second)));

        running.SendStatuses(history.Clocks, 100);
        history.Store(backlog.Select(message => message with { ArrivalMs = running.TrueMs(100) }));

        await AssertTrueTimesAsync(history, 200);
    }

    [Fact]
    public async Task A_boot_in_the_past_that_nobody_saw_live_still_follows_the_boot_before_it()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        RunLive(history, new("a", TestHistory.Start), 1, 10);
        var unseen = new SenderBoot("a", TestHistory.Start.AddSeconds(60), "boot2") { ClockError = TimeSpan.FromDays(-400) };

        history.Store(
            Enumerable.Range(1, 10).Select(second => unseen.Reference(second, 10 + second) with { ArrivalMs = unseen.TrueMs(600) }));

        var points = await history.Api.PointsAsync("series=a/reference_w&from=0");
        Assert.Equal(Enumerable.Range(1, 20).Select(n => (double?)n), points.Select(point => point.Value));
        Assert.Equal(TimeSpan.FromSeconds(9), points[19].Time - points[10].Time);
    }

    [Theory]
    [InlineData(Hour)]
    [InlineData(-Hour)]
    public async Task A_step_of_the_historians_own_clock_does_not_tear_a_running_boot(double stepS)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        RunLive(history, node, 1, 10);

        for (var second = 11; second <= 20; second++)
        {
            var seenMs = node.TrueMs(second) + (long)(stepS * 1000);
            history.Clocks.Observe("a", "boot1", second, TestHistory.Start.AddSeconds(second), seenMs);
            history.Store(node.Reference(second, second) with { ArrivalMs = seenMs });
        }

        await AssertTrueTimesAsync(history, 20, toleranceS: 0.02);
    }

    [Fact]
    public async Task An_uptime_that_drifts_under_a_wrong_clock_is_followed()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start) { ClockError = TimeSpan.FromDays(-1) };

        // 200 parts in a million come to 17 s in this day.
        for (var second = 600; second <= 86_400; second += 600)
        {
            var message = node.Reference(second * 0.9998, second) with { ArrivalMs = node.TrueMs(second) };
            history.Clocks.Observe("a", "boot1", message.Samples.UptimeS, message.Samples.Time, message.ArrivalMs);
            if (second > 600)
            {
                history.Store(message);
            }
        }

        await AssertTrueTimesAsync(history, 143, toleranceS: 0.01);
    }

    [Fact]
    public async Task One_message_with_an_absurd_uptime_does_not_drag_the_rest_along()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        RunLive(history, node, 1, 10);
        var absurd = node.Reference(11, 11);

        history.Store(absurd with { Samples = absurd.Samples with { UptimeS = 9e9 } });
        RunLive(history, node, 12, 20);

        await AssertTrueTimesAsync(history, 20, toleranceS: 0.01);
    }

    [Fact]
    public void A_single_status_may_be_an_old_retained_one_and_says_nothing_of_clocks()
    {
        var clocks = new ClockObserver();
        var nowMs = TestHistory.Start.AddDays(1).ToUnixTimeMilliseconds();

        clocks.Observe("a", "boot1", 5, TestHistory.Start, nowMs);
        clocks.Observe("a", "boot1", 5, TestHistory.Start, nowMs + 9000);

        Assert.Null(clocks.Of("a"));
    }

    private static void RunLive(TestHistory history, SenderBoot node, int firstS, int lastS, bool statusesAreHeard = true)
    {
        for (var second = firstS; second <= lastS; second++)
        {
            if (statusesAreHeard)
            {
                node.SendStatuses(history.Clocks, second);
            }

            history.Store(node.Reference(second, second));
        }
    }

    private static async Task AssertTrueTimesAsync(TestHistory history, int count, double toleranceS = 0)
    {
        var points = await history.Api.PointsAsync("series=a/reference_w&from=0&to=2999-01-01");
        Assert.Equal(count, points.Count);
        Assert.All(points, point => Assert.Equal(point.Value!.Value, (point.Time - TestHistory.Start).TotalSeconds, toleranceS));
    }
}
