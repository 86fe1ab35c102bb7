namespace Apportion.Consensus.Tests;

public sealed class CycleTests
{
    [Fact]
    public void A_new_demand_takes_one_crossing_and_no_cycle()
    {
        var network = TestNetwork.Serving("ab bc cd", 1000);
        network.Ask(3000, "a");

        // One turn of the loop for a to speak, and three hops.
        network.Run(0.04);

        Assert.Equal(3000, network.TotalWatts, 0.5);
        Assert.Empty(network.Events);
    }

    [Fact]
    public void After_cycle_a_new_demand_waits_for_its_own_decision()
    {
        var network = TestNetwork.Serving("ab bc cd", 1000, new() { Dispatch = DispatchMode.AfterCycle });
        network.Ask(3000, "a");
        network.Run(0.1);
        Assert.Equal(1000, network.TotalWatts, 0.5);

        network.Run(2);
        Assert.Equal(3000, network.TotalWatts, 0.5);
        Assert.Single(network.EventsOf<CycleDecided>("d"));
    }

    [Fact]
    public void After_cycle_a_renewal_opens_nothing_and_an_ended_demand_does_not_come_back_with_the_next()
    {
        var network = TestNetwork.Serving("ab bc", 3000, new() { Dispatch = DispatchMode.AfterCycle });
        network.Ask(3000, "a");
        network.Run(1);
        Assert.Empty(network.Events);

        network.Ask(null, "a");
        network.Run(0.05);
        network.Ask(300, "a");
        network.Run(3, () => Assert.InRange(network.TotalWatts, 0, 300.5));
        Assert.Equal(300, network.TotalWatts, 0.5);
    }

    [Fact]
    public void After_cycle_a_demand_that_ends_during_its_own_cycle_is_never_served()
    {
        var network = TestNetwork.Serving("ab bc", 300, new() { Dispatch = DispatchMode.AfterCycle });
        foreach (var watts in new double?[] { 3000, null, 600 })
        {
            network.Ask(watts, "a");
            network.Run(0.05);
        }

        network.Run(3, () => Assert.InRange(network.TotalWatts, 0, 600.5));
        Assert.Equal(600, network.TotalWatts, 0.5);
    }

    [Fact]
    public void A_moving_offer_waits_for_the_running_cycle_so_every_cycle_is_decided()
    {
        var network = TestNetwork.Serving("ab bc", 1000);
        network.Run(10, () => network["b"].Offer = new(0, Tier3Watts: network["b"].Offer.Tier3Watts + 2));

        Assert.True(network.EventsOf<CycleDecided>("b").Count > 10);
        Assert.Equal(network.EventsOf<CycleJoined>("b").Count, network.EventsOf<CycleDecided>("b").Count, 1.0);
    }

    [Fact]
    public void A_quiet_fleet_decides_again_after_ten_seconds_in_one_cycle()
    {
        var network = TestNetwork.Serving("ab bc cd da", 1000);
        network.Run(5);
        Assert.Empty(network.Events);

        network.Run(4);
        Assert.Single(network.Events.Select(entry => entry.Event).OfType<CycleJoined>().DistinctBy(joined => joined.Terms.Id));
    }

    [Fact]
    public void A_lost_link_opens_a_cycle_at_once_even_in_the_middle_of_another()
    {
        var network = TestNetwork.Serving("ab bc", 1000);
        var session = network["c"].Session;
        network.Remove("c");
        network["a"].Offer = new(0, Tier3Watts: 3000);
        network.Run(0.5);
        Assert.Empty(network.EventsOf<CycleDecided>("a"));

        network["b"].Depart("c", session, network.Now);
        network.Run(0.5);
        Assert.Equal(750, network["a"].Dispatch.Watts!.Value, 0.1);
    }

    [Fact]
    public void All_who_join_use_the_terms_of_the_opener_whatever_their_own_fleet_files_say()
    {
        var network = new TestNetwork("ab bc");
        network.Start("b", new() { Solver = SolverKind.Sweep, MaxDelay = 2, Tolerance = 0.01 });
        network.Ask(1500, "a");
        network.Run(3);
        network["b"].Offer = new(0, Tier3Watts: 3000);
        network.Run(1);

        var terms = network["c"].LastOutcome!.Terms;
        Assert.Equal((SolverKind.Sweep, 2, 0.01), (terms.Solver, terms.MaxDelay, terms.Tolerance));
        Assert.Equal(1500, network.TotalWatts, 0.01);
    }

    [Fact]
    public void Where_fleet_files_differ_an_after_cycle_decision_does_not_bring_back_a_demand_that_has_been_replaced()
    {
        var network = new TestNetwork("ab bc");
        network.Start("b", new() { Dispatch = DispatchMode.AfterCycle });
        network.Ask(2400, "a");
        network.Run(3);
        network["a"].Offer = new(0, Tier3Watts: 2000);
        network.Run(2);
        network["b"].Offer = new(0, Tier3Watts: 2000);
        network.Run(0.05);

        network.Ask(500, "a");
        network.Run(0.05);

        network.Run(3, () => Assert.InRange(network.TotalWatts, 400, 600));
        Assert.Equal(500, network.TotalWatts, 0.5);
    }

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void Each_entry_node_brings_its_share_and_the_decision_lists_those_that_took_part(SolverKind solver)
    {
        var network = new TestNetwork("ab bc", new() { Solver = solver });
        network.Ask(1800, "acz");
        network.Run(3);

        Assert.Equal(1200, network.TotalWatts, 0.5);
        Assert.Equal(["a", "c"], network["b"].LastOutcome!.EntryPresent);
    }
}
