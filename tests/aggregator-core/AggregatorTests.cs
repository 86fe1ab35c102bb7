using System.Text;
using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Simulation.Fleets;

namespace Apportion.AggregatorCore.Tests;

/// <summary>Simulated time begins at 2026-01-01T00:00:00Z.</summary>
public sealed class AggregatorTests
{
    /// <summary>Without a demand, the array gives what it has and the generators nothing.</summary>
    private const double FallbackWatts = 1000;

    [Fact]
    public void A_demand_lasts_an_hour_unless_told()
    {
        var world = Worlds.Serving("7000");
        world.Hold(7000, seconds: 3591.9);
        world.Run(0.3);

        Assert.Equal(FallbackWatts, world.TotalReferenceWatts, 0.001);
        Assert.Null(world.Aggregator.Status!.DemandW);
    }

    [Fact]
    public void A_scheduled_demand_replaces_the_running_one_at_its_start_and_ends_on_time_even_without_the_aggregator()
    {
        var world = Worlds.Serving("7000");
        world.Aggregator.Submit("""{"watts": 3000, "start": "2026-01-01T00:01:00Z", "duration_s": 10}""");
        world.Hold(7000, seconds: 51.99);
        world.Run(0.2);
        world.Aggregator.Kill();
        world.Hold(3000, seconds: 9.8);
        world.Run(0.2);

        Assert.Equal(FallbackWatts, world.TotalReferenceWatts, 0.001);
    }

    [Fact]
    public void Off_also_ends_what_is_scheduled()
    {
        var world = Worlds.Serving("7000");
        world.Aggregator.Submit("""{"watts": 3000, "start": "2026-01-01T00:01:00Z"}""");
        world.Aggregator.Submit("off");
        world.Run(0.2);

        world.Hold(FallbackWatts, seconds: 120);
    }

    [Theory]
    [InlineData("seven", false, "seven")]
    [InlineData("3000", true, "retained")]
    [InlineData("""{"watts": 3000, "until": "2025-12-31T00:00:00Z"}""", false, "ended at")]
    [InlineData("""{"watts": 3000, "start": "9999-01-01T00:00:00Z"}""", false, "ten years")]
    public void A_refused_demand_says_why_and_the_running_one_stays(string payload, bool retained, string reason)
    {
        var world = Worlds.Serving("7000");
        var results = world.Record<DemandResult>(world.Topics.DemandResult);
        world.Aggregator.Submit(payload, retained);
        world.Hold(7000, seconds: 10);

        Assert.False(Assert.Single(results).Accepted);
        Assert.Contains(reason, results[0].Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void An_id_counts_once_across_restarts_and_a_retained_one_outlasts_a_thousand_others()
    {
        const string Retained = """{"watts": 3000, "id": "evening", "until": "2026-01-02T00:00:00Z"}""";
        var world = Worlds.Serving("7000");
        Assert.True(world.Aggregator.Submit(Retained, retained: true)!.Accepted);
        for (var other = 0; other < 1100; other++)
        {
            world.Aggregator.Submit($$"""{"watts": 5000, "id": "{{other}}"}""");
        }

        world.Aggregator.Start();

        Assert.False(world.Aggregator.Submit(Retained, retained: true)!.Accepted);
        Assert.Equal(5000, world.Aggregator.Controller!.DemandWatts);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(1)]
    public void A_step_of_the_clock_neither_ends_a_demand_nor_brings_one_back(int hours)
    {
        var world = Worlds.Serving("""{"watts": 7000, "duration_s": 60}""");
        world.Aggregator.ClockError = TimeSpan.FromHours(hours);
        world.Hold(7000, seconds: 20);
        world.Aggregator.Start();
        world.Hold(7000, seconds: 31.9);
        world.Run(2);

        world.Aggregator.Kill();
        world.Aggregator.ClockError -= TimeSpan.FromSeconds(30);
        world.Aggregator.Start();
        world.Hold(FallbackWatts, seconds: 40);
    }

    [Fact]
    public void An_aggregator_that_boots_in_the_past_carries_on_with_the_running_demand()
    {
        var world = Worlds.Serving("7000");
        world.Aggregator.Kill();
        world.Aggregator.ClockError = TimeSpan.FromHours(-1);
        world.Aggregator.Start();

        world.Hold(7000, seconds: 60);
    }

    [Fact]
    public void Once_a_clock_that_was_wrong_at_boot_is_set_scheduled_and_stored_demands_keep_their_true_times()
    {
        var world = Worlds.Serving("""{"watts": 7000, "duration_s": 20}""");
        world.Aggregator.Submit("""{"watts": 4000, "start": "2026-01-01T00:01:00Z", "until": "2026-01-01T00:02:00Z"}""");
        world.Aggregator.Kill();
        world.Run(22);
        world.Aggregator.ClockError = TimeSpan.FromMinutes(-5);
        world.Aggregator.Start();
        world.Run(2);
        world.Aggregator.ClockError = TimeSpan.Zero;
        world.Run(2);

        world.Hold(FallbackWatts, seconds: 25.9);
        world.Run(0.3);
        world.Hold(4000, seconds: 59.7);
        world.Run(0.3);
        world.Hold(FallbackWatts, seconds: 400);
    }

    [Theory]
    [InlineData(DispatchMode.Early)]
    [InlineData(DispatchMode.AfterCycle)]
    public void One_scheduled_demand_runs_into_the_next_with_no_gap(DispatchMode dispatch)
    {
        var world = Worlds.Serving("""{"watts": 7000, "until": "2026-01-01T00:00:20Z"}""", Worlds.Paper(new() { Dispatch = dispatch }));
        world.Aggregator.Submit("""{"watts": 4000, "start": "2026-01-01T00:00:20Z"}""");

        Assert.False(world.RunUntil(() => world.TotalReferenceWatts < 3999, TimeSpan.FromSeconds(20)));
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);
    }

    [Fact]
    public void A_state_that_could_not_be_stored_is_offered_again()
    {
        var now = new Instant(TimeSpan.Zero, DateTimeOffset.UnixEpoch);
        var aggregator = new AggregatorController(Worlds.Paper(), saved: null, boot: 1, now);
        aggregator.Submit("7000"u8, retained: false, now);
        aggregator.Advance(now);
        aggregator.Output.Clear();
        aggregator.SaveFailed(now.Uptime);
        aggregator.Advance(new(TimeSpan.FromSeconds(5), now.Wall.AddSeconds(5)));

        Assert.Equal(7000, Assert.Single(aggregator.Output.State!.Orders).Watts);
    }

    [Fact]
    public void Without_its_broker_the_aggregator_records_the_number_of_nodes_as_unknown_and_not_as_none()
    {
        var now = new Instant(TimeSpan.Zero, DateTimeOffset.UnixEpoch);
        var aggregator = new AggregatorController(Worlds.Paper(), saved: null, boot: 1, now);
        aggregator.Advance(new(TimeSpan.FromSeconds(10), now.Wall.AddSeconds(10)));

        Assert.True(Json.TryDecode(aggregator.Output.Reports[^1].Payload, out Samples? samples));
        Assert.Equal((null, null), (samples.Values["nodes_online"], samples.Values["resources_unmeasured"]));
    }

    [Fact]
    public void An_aggregator_with_no_memory_and_a_clock_in_the_past_is_still_obeyed()
    {
        var world = Worlds.Serving("7000");
        world.Aggregator.Kill();
        world.Aggregator.EraseDisk();
        world.Aggregator.ClockError = TimeSpan.FromDays(-400);
        world.Aggregator.Start();
        world.Aggregator.Submit("2000");
        world.Run(2);

        Assert.Equal(2000, world.TotalReferenceWatts, 1.0);
    }

    [Fact]
    public void Without_the_aggregator_the_fleet_falls_back_when_the_lease_ends()
    {
        var world = Worlds.Serving("7000");
        world.Aggregator.Kill();
        world.Hold(7000, seconds: 25);
        world.Run(5.2);

        Assert.Equal(FallbackWatts, world.TotalReferenceWatts, 0.001);
    }

    [Fact]
    public void Several_entry_nodes_share_the_demand_and_the_rest_carry_on_when_one_dies()
    {
        var world = Worlds.Serving("4000", Worlds.Paper() with { Entry = ["n1", "n3", "n5"] });
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);

        var others = 4000 - world["n3"].ReferenceWatts;
        world["n3"].Kill();
        Assert.False(world.RunUntil(() => world.TotalReferenceWatts < others - 1, TimeSpan.FromSeconds(5)));
        Assert.Equal(["n1", "n5"], world.Aggregator.Status!.Entry);
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);
    }

    [Fact]
    public void A_total_that_lacks_a_working_node_is_unknown_and_not_too_small()
    {
        var world = Worlds.Serving("7000");
        world["n6"].HasUplink = false;
        world.Run(7);

        Assert.Equivalent(
            new { ReferenceW = (double?)null, MeasuredW = (double?)null, ShortfallW = (double?)null, NodesOnline = 5, NodesUnheard = 1 },
            world.Aggregator.Status);
    }

    [Fact]
    public void A_node_that_said_goodbye_and_works_again_unheard_makes_the_totals_unknown_too()
    {
        var world = Worlds.Serving("7000");
        var statuses = world.Record<FleetStatus>(world.Topics.FleetStatus);
        world["n6"].Stop();
        world.Run(3);
        Assert.All(statuses, status => Assert.NotNull(status.ReferenceW));

        world["n6"].HasUplink = false;
        world["n6"].Start();
        world.Run(5);

        Assert.Equal(7000, world.TotalReferenceWatts, 1.0);
        var status = world.Aggregator.Status!;
        Assert.Equal((null, null, null, 1), (status.ReferenceW, status.MeasuredW, status.ShortfallW, status.NodesUnheard));
    }

    [Fact]
    public void A_demand_that_no_node_serves_is_a_problem_although_all_are_heard()
    {
        var world = Worlds.Serving("off");
        var aggregator = new AggregatorController(world.Fleet, saved: null, boot: 1, world.Aggregator.Now);
        aggregator.Connected(world.Now);

        // This one hears the nodes, and nothing that it says reaches them.
        world.Network.Published += publication =>
        {
            if (world.Topics.Parse(publication.Topic).Kind == TopicKind.NodeStatus)
            {
                aggregator.Receive(new(publication.Topic, publication.Payload), world.Aggregator.Now);
                aggregator.Advance(world.Aggregator.Now);
            }
        };
        world.Run(7);
        aggregator.Submit("7000"u8, retained: false, world.Aggregator.Now);
        world.Run(3);
        Assert.Null(aggregator.Problem);

        world.Run(4);
        Assert.StartsWith("No node serves the demand", aggregator.Problem, StringComparison.Ordinal);

        world.Aggregator.Submit("7000");
        world.Run(3);
        Assert.Null(aggregator.Problem);
    }

    [Theory]
    [InlineData(Json.MaxExactInteger)]
    [InlineData(Json.MaxExactInteger / 2)]
    public void A_stray_lease_is_superseded_whatever_its_number_and_restarts_change_nothing(long number)
    {
        var world = Worlds.Serving("7000");
        var stray = new DemandLease(number, 100, ["n2"], TimeLeftS: 3600);
        world["n2"].Controller!.Receive(new(world.Topics.NodeDemand("n2"), Json.Encode(stray)), world.Now);
        world.Run(2);
        Assert.Equal(7000, world.TotalReferenceWatts, 1.0);

        world["n2"].Start();
        world.Aggregator.EraseDisk();
        world.Aggregator.Start();
        world.Aggregator.Submit("2000");
        world.Run(8);
        world.Hold(2000, seconds: 35);
    }

    [Fact]
    public void A_stray_status_does_not_use_up_the_numbers()
    {
        var world = Worlds.Serving("7000");
        var stray = NodeStatus.Offline("Gone.", DateTimeOffset.UnixEpoch) with { DemandNumber = Json.MaxExactInteger };
        world.Aggregator.Controller!.Receive(new(world.Topics.NodeStatus("old"), Json.Encode(stray)), world.Aggregator.Now);

        world.Hold(7000, seconds: 35);
        Assert.Null(world.Aggregator.Controller.Problem);
    }

    [Fact]
    public void An_old_status_or_will_that_a_bridge_hands_over_changes_nothing()
    {
        var world = new SimulatedFleet(Worlds.Paper(), seed: 1);
        var topic = world.Topics.NodeStatus("n6");
        var statuses = world.Record<NodeStatus>(topic);
        world.Run(3);
        world["n6"].Kill();
        world.Run(1);
        var (old, will) = (statuses[^2], statuses[^1]);

        Assert.Equal(5, OnlineAfter(old with { Sequence = old.Sequence + 1, Connection = 2 }, wait: 10));
        world["n6"].Start();
        Assert.Equal(6, OnlineAfter(will, wait: 2));

        int OnlineAfter(NodeStatus status, double wait)
        {
            world.Run(wait);
            world.Aggregator.Controller!.Receive(new(topic, Json.Encode(status)), world.Aggregator.Now);
            world.Run(0.2);
            return world.Aggregator.Status!.NodesOnline;
        }
    }

    [Fact]
    public void The_stored_state_of_format_1_opens_whole_and_a_newer_one_is_refused()
    {
        const string Stored = """
            {"v":1,"numbers_used":1797826624707,"entry":["n3"],"first_is_running":true,"ids":[{"id":"evening","retained":true}],
             "orders":[{"id":"evening","watts":7000,"start":"2026-01-01T00:00:00+00:00","until":"2026-01-01T01:00:00+00:00"}]}
            """;
        var start = new DateTimeOffset(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

        Assert.True(AggregatorState.TryDecode(Encoding.UTF8.GetBytes(Stored), out var state, out _));
        Assert.Equivalent(new AggregatorState(
            1, 1797826624707, ["n3"], [new("evening", 7000, start, start.AddHours(1))], true, [new("evening", true)]), state);
        Assert.False(AggregatorState.TryDecode("""{"v":2,"anything":[]}"""u8, out _, out var reason));
        Assert.Contains("newer", reason, StringComparison.Ordinal);
    }
}
