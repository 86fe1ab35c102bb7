using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.AggregatorCore.Tests;

/// <summary>Which of several demands holds when. Simulated time begins at 2026-01-01T00:00:00Z.</summary>
public sealed class ScheduleTests
{
    /// <summary>Two clocks are never read at quite the same instant, and an error of a microsecond stands for that.</summary>
    [Theory]
    [InlineData(0.001)]
    [InlineData(-0.001)]
    [InlineData(500)]
    public void Of_two_demands_for_the_same_start_only_the_later_is_served(double clockErrorMs)
    {
        var world = Worlds.Serving("5000");
        var leases = world.Record<DemandLease>(world.Topics.NodeDemand("n2"));
        world.Aggregator.Submit("""{"watts": 7000, "start": "2026-01-01T00:00:10Z"}""");
        world.Aggregator.ClockError = TimeSpan.FromMilliseconds(clockErrorMs);
        world.Aggregator.Submit("""{"watts": 3000, "start": "2026-01-01T00:00:10Z"}""");
        world.Run(3);

        Assert.Equal(3000, world.TotalReferenceWatts, 1.0);
        Assert.DoesNotContain(leases, lease => lease.Watts == 7000);
    }

    [Fact]
    public void A_full_schedule_takes_a_correction_and_nothing_more()
    {
        var world = new SimulatedFleet(Worlds.Paper(), seed: 1);
        bool Takes(int minute) => world.Aggregator.Submit(
            $$"""{"watts": 1, "start": "2026-01-02T{{minute / 60:00}}:{{minute % 60:00}}Z"}""")!.Accepted;

        Assert.All(Enumerable.Range(0, 256), minute => Assert.True(Takes(minute)));
        Assert.Equal((true, false), (Takes(7), Takes(256)));
    }

    [Fact]
    public void No_off_comes_between_two_demands_that_meet_although_the_clocks_have_drifted()
    {
        var world = Worlds.Serving("""{"watts": 7000, "until": "2026-01-01T00:00:10Z"}""");
        var leases = world.Record<DemandLease>(world.Topics.NodeDemand("n2"));
        world.Aggregator.ClockError = TimeSpan.FromMilliseconds(-5);
        world.Aggregator.Submit("""{"watts": 4000, "start": "2026-01-01T00:00:10Z"}""");
        world.Run(3);

        Assert.Equal([7000, 4000], leases.Select(lease => lease.Watts).Distinct());
    }

    [Theory]
    [InlineData("00:00:20", 2000)]
    [InlineData("00:00:42", 7000)]
    public void Once_a_slow_clock_is_set_a_scheduled_demand_replaces_a_newer_one_only_if_it_began_after_it(string start, double watts)
    {
        var world = Worlds.Serving("5000");
        world.Aggregator.Submit($$"""{"watts": 7000, "start": "2026-01-01T{{start}}Z"}""");
        world.Aggregator.Kill();
        world.Run(32);
        world.Aggregator.ClockError = TimeSpan.FromHours(-1);
        world.Aggregator.Start();
        world.Aggregator.Submit("2000");
        world.Run(4);
        world.Aggregator.ClockError = TimeSpan.Zero;
        world.Run(3);

        Assert.Equal(watts, world.TotalReferenceWatts, 1.0);
    }

    [Fact]
    public void After_a_boot_in_the_past_a_demand_runs_no_longer_than_it_had_left()
    {
        var world = Worlds.Serving("""{"watts": 7000, "start": "2025-12-01T00:00:00Z", "until": "2026-01-01T00:00:20Z"}""");
        world.Aggregator.Kill();
        world.Aggregator.ClockError = TimeSpan.FromDays(-7);
        world.Aggregator.Start();
        world.Hold(7000, seconds: 12);
        world.Run(8.5);

        Assert.Null(world.Aggregator.Status!.DemandW);
    }

    [Fact]
    public void The_status_says_that_a_demand_ends_when_the_next_replaces_it()
    {
        var world = Worlds.Serving("7000");
        world.Aggregator.Submit("""{"watts": "off", "start": "2026-01-01T00:10:00Z"}""");
        world.Run(1.1);

        Assert.Equal(new DateTimeOffset(2026, 1, 1, 0, 10, 0, TimeSpan.Zero), world.Aggregator.Status!.DemandUntil);
    }
}
