namespace Apportion.Consensus.Tests;

public sealed class CycleTests
{
    [Fact]
    public void A_new_demand_takes_one_crossing_and_no_cycle()
    {
        var bench = Bench.Serving("ab bc cd", 1000);
        bench.Ask(3000, "a");

        // One turn of the bench for a to speak, and three hops.
        bench.Run(0.04);

        Assert.Equal(3000, bench.TotalWatts, 0.5);
        Assert.Empty(bench.Events);
    }

    [Fact]
    public void After_cycle_a_new_demand_waits_for_its_own_decision()
    {
        var bench = Bench.Serving("ab bc cd", 1000, new() { Dispatch = DispatchMode.AfterCycle });
        bench.Ask(3000, "a");
        bench.Run(0.1);
        Assert.Equal(1000, bench.TotalWatts, 0.5);

        bench.Run(2);
        Assert.Equal(3000, bench.TotalWatts, 0.5);
        Assert.Single(bench.EventsOf<CycleDecided>("d"));
    }

    [Fact]
    public void After_cycle_a_renewal_opens_nothing_and_an_ended_demand_does_not_come_back_with_the_next()
    {
        var bench = Bench.Serving("ab bc", 3000, new() { Dispatch = DispatchMode.AfterCycle });
        bench.Ask(3000, "a");
        bench.Run(1);
        Assert.Empty(bench.Events);

        bench.Ask(null, "a");
        bench.Run(0.05);
        bench.Ask(300, "a");
        bench.Run(3, () => Assert.InRange(bench.TotalWatts, 0, 300.5));
        Assert.Equal(300, bench.TotalWatts, 0.5);
    }

    [Fact]
    public void After_cycle_a_demand_that_ends_during_its_own_cycle_is_never_served()
    {
        var bench = Bench.Serving("ab bc", 300, new() { Dispatch = DispatchMode.AfterCycle });
        foreach (var watts in new double?[] { 3000, null, 600 })
        {
            bench.Ask(watts, "a");
            bench.Run(0.05);
        }

        bench.Run(3, () => Assert.InRange(bench.TotalWatts, 0, 600.5));
        Assert.Equal(600, bench.TotalWatts, 0.5);
    }

    [Fact]
    public void A_moving_offer_waits_for_the_running_cycle_so_every_cycle_is_decided()
    {
        var bench = Bench.Serving("ab bc", 1000);
        bench.Run(10, () => bench["b"].Offer = new(0, Tier3Watts: bench["b"].Offer.Tier3Watts + 2));

        Assert.True(bench.EventsOf<CycleDecided>("b").Count > 10);
        Assert.Equal(bench.EventsOf<CycleJoined>("b").Count, bench.EventsOf<CycleDecided>("b").Count, 1.0);
    }

    [Fact]
    public void A_quiet_fleet_decides_again_after_ten_seconds_in_one_cycle()
    {
        var bench = Bench.Serving("ab bc cd da", 1000);
        bench.Run(5);
        Assert.Empty(bench.Events);

        bench.Run(4);
        Assert.Single(bench.Events.Select(entry => entry.Event).OfType<CycleJoined>().DistinctBy(joined => joined.Terms.Id));
    }

    [Fact]
    public void A_lost_link_opens_a_cycle_at_once_even_in_the_middle_of_another()
    {
        var bench = Bench.Serving("ab bc", 1000);
        var session = bench["c"].Session;
        bench.Remove("c");
        bench["a"].Offer = new(0, Tier3Watts: 3000);
        bench.Run(0.5);
        Assert.Empty(bench.EventsOf<CycleDecided>("a"));

        bench["b"].Depart("c", session, bench.Now);
        bench.Run(0.5);
        Assert.Equal(750, bench["a"].Dispatch.Watts!.Value, 0.1);
    }

    [Fact]
    public void All_who_join_use_the_terms_of_the_opener_whatever_their_own_fleet_files_say()
    {
        var bench = new Bench("ab bc");
        bench.Start("b", new() { Solver = SolverKind.Sweep, MaxDelay = 2, Tolerance = 0.01 });
        bench.Ask(1500, "a");
        bench.Run(3);
        bench["b"].Offer = new(0, Tier3Watts: 3000);
        bench.Run(1);

        var terms = bench["c"].LastOutcome!.Terms;
        Assert.Equal((SolverKind.Sweep, 2, 0.01), (terms.Solver, terms.MaxDelay, terms.Tolerance));
        Assert.Equal(1500, bench.TotalWatts, 0.01);
    }

    [Fact]
    public void Where_fleet_files_differ_an_after_cycle_decision_does_not_bring_back_a_demand_that_has_been_replaced()
    {
        var bench = new Bench("ab bc");
        bench.Start("b", new() { Dispatch = DispatchMode.AfterCycle });
        bench.Ask(2400, "a");
        bench.Run(3);
        bench["a"].Offer = new(0, Tier3Watts: 2000);
        bench.Run(2);
        bench["b"].Offer = new(0, Tier3Watts: 2000);
        bench.Run(0.05);

        bench.Ask(500, "a");
        bench.Run(0.05);

        bench.Run(3, () => Assert.InRange(bench.TotalWatts, 400, 600));
        Assert.Equal(500, bench.TotalWatts, 0.5);
    }

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void Each_entry_node_brings_its_share_and_the_decision_lists_those_that_took_part(SolverKind solver)
    {
        var bench = new Bench("ab bc", new() { Solver = solver });
        bench.Ask(1800, "acz");
        bench.Run(3);

        Assert.Equal(1200, bench.TotalWatts, 0.5);
        Assert.Equal(["a", "c"], bench["b"].LastOutcome!.EntryPresent);
    }
}
