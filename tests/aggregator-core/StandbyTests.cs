using System.Text;
using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Standby;
using Apportion.Simulation.Topologies;

namespace Apportion.AggregatorCore.Tests;

/// <summary>An aggregator that restarts, and one that stands by. Simulated time begins at 2026-01-01T00:00:00Z.</summary>
public sealed class StandbyTests
{
    private readonly SimulatedFleet world = new(Topology.Ring(3).ToFleet(), seed: 1, new SimulationOptions { Plants = false });
    private readonly SimulatedSiteBroker broker;
    private readonly SimulatedInstance first;
    private readonly List<DemandResult> results;

    public StandbyTests()
    {
        broker = new SimulatedSiteBroker(world);
        results = world.Record<DemandResult>(world.Topics.DemandResult);
        first = broker.Start("first");
        world.Run(0.1);
        Demand("2000");
        world.Run(3);
        results.Clear();
    }

    [Fact]
    public void An_off_that_was_sent_during_a_restart_is_obeyed()
    {
        first.Kill();
        Demand("off");
        world.Run(5);
        first.Start();
        world.Run(0.5);

        Assert.Null(DemandOf(first));
        Assert.DoesNotContain(world.Nodes, node => node.IsDispatching);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_demand_that_waited_through_a_restart_or_a_freeze_runs_only_if_it_names_its_times(bool freezes)
    {
        (freezes ? (Action)first.Freeze : first.Kill)();
        Demand("""{"watts": 1200, "until": "2026-01-01T00:00:30Z"}""");
        Demand("""{"watts": 2500, "duration_s": 600}""");
        world.Run(20);
        (freezes ? (Action)first.Thaw : first.Start)();
        world.Run(1);

        Assert.Equal([true, false], results.Take(2).Select(result => result.Accepted));
        Assert.Contains("waited", results[1].Reason, StringComparison.Ordinal);
        Assert.Equal(1200, DemandOf(first));
        world.Run(6);
        Assert.Null(DemandOf(first));
    }

    [Fact]
    public void A_demand_that_waited_for_a_takeover_ends_when_its_sender_meant_it_to()
    {
        var second = StartSecond();
        first.Kill();
        Demand("""{"watts": 2500, "duration_s": 10}""");
        world.Run(9.9);
        Assert.Equal(2500, DemandOf(second));

        world.Run(0.2);
        Assert.Null(DemandOf(second));
    }

    [Fact]
    public void A_standby_says_so_and_neither_its_start_nor_its_death_disturbs_anything()
    {
        var statuses = world.Record<FleetStatus>(world.Topics.FleetStatus);
        var second = broker.Start("second");
        List<string> events = [];
        second.Instance!.Controller.Journal.Noted += noted => events.Add(noted.Kind);
        world.Hold(2000, seconds: 6);
        Assert.Contains(EventKinds.StandingBy, events);
        Assert.Equal((AggregatorRole.Standby, 1), (second.Instance.Controller.Status!.Role, statuses[^1].Standbys));

        second.Kill();
        world.Hold(2000, seconds: 6);

        Assert.Equal(0, statuses[^1].Standbys);
        Assert.All(statuses, status => Assert.Equal((true, first.Instance!.Controller.Journal.Boot), (status.Online, status.Boot)));
    }

    [Fact]
    public void A_standby_with_a_wrong_clock_takes_over_in_time_and_keeps_the_leaders_timing()
    {
        Demand("""{"watts": 1200, "start": "2026-01-01T00:00:20Z", "duration_s": 5}""");
        var second = broker.Start("second");
        second.ClockError = TimeSpan.FromDays(47);
        world.Run(2.9);
        first.Freeze();

        Assert.True(world.RunUntil(() => second.IsLeading, Election.TakeoverTime));
        world.Hold(2000, seconds: 19.9 - world.Now.TotalSeconds);
        world.Run(5);
        Assert.Equal(1200, DemandOf(second));
        world.Run(0.2);
        Assert.Null(DemandOf(second));
    }

    [Fact]
    public void A_standby_that_takes_over_keeps_the_demands_frequency_curve()
    {
        var second = StartSecond();
        new SimulatedFrequency(world, TimeSpan.FromSeconds(1), seed: 1).Hold(49.75);
        Demand("""{"watts": 1200, "frequency_curve": [[49.5, 1000], [50, 0]]}""");
        world.Run(2);

        first.Kill();
        world.Hold(1700, seconds: 40);

        Assert.True(second.IsLeading);
    }

    [Fact]
    public void A_leader_that_thaws_issues_no_lease_and_does_not_bring_its_demand_back()
    {
        var second = StartSecond();
        first.Freeze();
        world.Run(6);
        Demand("1200");
        world.Run(1);
        var leases = world.Record<DemandLease>(world.Topics.NodeDemand("n1"));
        first.Thaw();
        world.Hold(1200, seconds: 10);

        Assert.Equal((false, true, 1200), (first.IsLeading, second.IsLeading, DemandOf(first)));
        Assert.Equal([1200], leases.Select(lease => lease.Watts).Distinct());
        Assert.Single(results);
    }

    [Fact]
    public void An_empty_aggregator_that_starts_first_yields_to_the_one_that_has_the_demands()
    {
        first.Kill();
        broker.ForgetRetained();
        var second = StartSecond();
        Assert.True(second.IsLeading);

        first.Start();
        world.Run(2);

        Assert.Equal((true, false, 2000), (first.IsLeading, second.IsLeading, DemandOf(second)));
    }

    [Fact]
    public void A_demand_that_waited_is_no_newer_for_coming_again_on_the_next_connection()
    {
        var second = StartSecond();
        second.Kill();
        first.Kill();
        Demand("""{"watts": 2500, "duration_s": 600}""");
        world.Run(20);
        second.Start();
        world.Run(0.5);
        second.Disconnect();
        second.Connect();
        world.Run(6);

        Assert.Equal((true, 2000), (second.IsLeading, DemandOf(second)));
        Assert.Contains("waited", Assert.Single(results).Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void An_off_with_an_id_is_not_undone_by_a_second_copy_of_the_demand_before_it()
    {
        var second = StartSecond();
        second.Kill();
        first.Kill();
        Demand("""{"watts": 2500, "until": "2026-01-01T01:00:00Z"}""");
        Demand("""{"watts": "off", "id": "stop"}""");
        second.Start();
        world.Run(6);

        Assert.Equal([true, true], results.Select(result => result.Accepted));
        Assert.Null(DemandOf(second));
    }

    [Fact]
    public void A_new_demand_replaces_one_that_waited_when_both_are_answered_at_once()
    {
        var second = StartSecond();
        second.Kill();
        first.Kill();
        Demand("""{"watts": 2500, "until": "2026-01-01T01:00:00Z"}""");
        second.Start();
        world.Run(2);
        Demand("1200");
        world.Run(4);

        Assert.Equal(1200, DemandOf(second));
    }

    [Fact]
    public void A_state_of_the_first_release_outranks_an_empty_one_even_without_a_demand()
    {
        first.Kill();
        broker.ForgetRetained();
        StartSecond();
        first.Disk = Encoding.UTF8.GetBytes("""
            {"v":1,"numbers_used":1,"entry":["n1"],"orders":[],"first_is_running":false,"ids":[{"id":"once","retained":false}],
             "signal":{"fingerprint":"f","started":"2025-12-31T00:00:00+00:00","is_over":true}}
            """);
        first.Start();
        world.Run(2);
        Demand("""{"watts": 1200, "id": "once"}""");
        world.Run(1);

        Assert.Contains("counts once", Assert.Single(results).Reason, StringComparison.Ordinal);
        Assert.All(broker.Instances, aggregator => Assert.True(aggregator.Instance!.Controller.Signal?.IsOver));
    }

    [Fact]
    public void A_state_larger_than_a_payload_is_copied_whole()
    {
        string[] demands = [.. Enumerable.Range(0, 600).Select(id => $$"""{"watts": 1500, "id": "{{id.ToString("D128", null)}}"}""")];
        Array.ForEach(demands, Demand);
        world.Run(1);
        var second = StartSecond();
        first.Stop();
        world.Run(0.1);
        results.Clear();
        Demand(demands[0]);
        world.Run(0.1);

        Assert.True(second.Disk.Length > Contracts.Limits.PayloadBytes);
        Assert.Contains("counts once", Assert.Single(results).Reason, StringComparison.Ordinal);
    }

    [Fact]
    public void A_standby_passes_on_what_it_is_asked_and_gets_the_leaders_answer()
    {
        var second = StartSecond();
        List<(string, bool)> answers = [];
        second.Instance!.Answered += (token, result) => answers.Add((token, result.Accepted));

        Assert.True(second.Instance.Ask(CommandKind.Demand, Encoding.UTF8.GetBytes("1200"), "token", second.Now));
        world.Run(1.5);

        Assert.Equal([("token", true)], answers);
        Assert.Equal(1200, DemandOf(first));
    }

    [Fact]
    public void A_clone_with_the_leaders_name_ends_up_with_another_and_only_one_leads()
    {
        var clone = broker.Start("first");
        clone.Disk = first.Disk;
        clone.Start();
        world.Hold(2000, seconds: 10);

        Assert.Single(broker.Instances, instance => instance.IsLeading);
        Assert.NotEqual(first.Instance!.Election.Name, clone.Instance!.Election.Name);
    }

    [Fact]
    public void The_campaign_finds_no_fault() => Assert.All(Enumerable.Range(1, 25), seed =>
    {
        var run = StandbyRun.Of(seed, SolverKind.Sweep);
        Assert.True(run.Violations.Count == 0, string.Join('\n', [$"Seed {seed}", .. run.Story, .. run.Violations.Take(1)]));
    });

    private static double? DemandOf(SimulatedInstance aggregator) => aggregator.Instance!.Controller.DemandWatts;

    private void Demand(string payload) => broker.Publish(world.Topics.DemandSet, payload);

    private SimulatedInstance StartSecond()
    {
        var second = broker.Start("second");
        world.Run(2);
        return second;
    }
}
