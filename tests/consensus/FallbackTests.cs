using Apportion.Consensus.Demands;
using Apportion.Consensus.Dispatching;

namespace Apportion.Consensus.Tests;

public sealed class FallbackTests
{
    [Fact]
    public void A_lease_ends_everywhere_at_its_time_and_a_late_copy_cannot_start_it_again()
    {
        var network = TestNetwork.Serving("ab bc", 900);
        network.Ask(600, "a", seconds: 3);
        network.Run(2.9);
        Assert.Equal(600, network.TotalWatts, 0.5);

        network.Run(0.2);
        network["a"].Receive(new Demand(network["a"].DemandNumber, 600, ["a"], TimeSpan.FromSeconds(30)), network.Now);
        network.Start("c");
        network.Run(2, () => Assert.Equal(0, network.TotalWatts));
        Assert.Equal(FallbackReason.DemandExpired, network["c"].Dispatch.Reason);
    }

    [Fact]
    public void A_lease_that_arrives_late_is_cut_to_what_the_neighbours_have_left()
    {
        var network = TestNetwork.Serving("ab", 900);
        var demand = new Demand(9, 600, ["a"], TimeSpan.FromSeconds(3));
        network.Cut.Add("ab");
        network["a"].Receive(demand, network.Now);
        network.Run(1.5);
        network["b"].Receive(demand, network.Now);
        network.Cut.Clear();
        network.Run(1.6);

        Assert.Equal(FallbackReason.DemandExpired, network["b"].Dispatch.Reason);
    }

    [Fact]
    public void A_starting_entry_node_waits_a_neighbour_timeout_before_it_takes_on_the_demand_alone()
    {
        var network = new TestNetwork("ab");
        network.Remove("b");
        network.Ask(800, "a");
        network.Run(4.9, () => Assert.Equal(FallbackReason.WaitingForNeighbours, network["a"].Dispatch.Reason));

        network.Run(0.2);
        Assert.Equal(800, network.TotalWatts, 0.01);
    }

    [Fact]
    public void A_restarted_entry_node_never_acts_on_a_lone_decision_and_does_not_wait_for_a_dead_neighbour()
    {
        var network = TestNetwork.Serving("ab bc ca", 600);
        network.Remove("c");
        network.Run(7);
        network.Start("a");
        network.Ask(600, "a");
        network.Run(1, () => Assert.InRange(network["a"].Dispatch.Watts ?? 0, 0, 300.1));

        Assert.Equal(600, network.TotalWatts, 0.5);
    }

    [Fact]
    public void A_restarted_entry_node_and_a_stranded_neighbour_do_not_take_on_the_demand_between_them()
    {
        var network = TestNetwork.Serving("za ab bc", 800);
        network.Remove("a");
        network.Run(9);
        network.Cut.UnionWith(["ab", "ba"]);
        network.Start("a");
        network.Run(3, () => Assert.Equal(0, network.TotalWatts));

        network.Cut.Clear();
        network.Run(3);
        Assert.Equal(800, network.TotalWatts, 0.5);
    }

    [Fact]
    public void A_part_that_loses_its_entry_node_holds_for_two_seconds_and_then_lets_go()
    {
        var network = WithoutEntryNode();
        network.Run(2, () => Assert.Equal(600, network.TotalWatts, 0.5));

        network.Run(0.3);
        Assert.Equal(FallbackReason.NoEntryInReach, network["c"].Dispatch.Reason);
    }

    [Fact]
    public void A_stand_in_that_is_named_in_time_takes_over_with_no_dip_however_long_its_cycle_takes()
    {
        var network = WithoutEntryNode();
        network.Run(1.5);
        network.Cut.Add("cb");
        network.Ask(900, "b");
        network.Run(3, () => Assert.Equal(600, network.TotalWatts, 0.5));

        network.Cut.Clear();
        network.Run(1);
        Assert.Equal(900, network.TotalWatts, 0.5);
    }

    [Fact]
    public void A_node_that_loses_its_broker_keeps_its_share_until_its_neighbours_give_it_up_and_no_longer()
    {
        var network = TestNetwork.Serving("ab bc", 900);
        network.Cut.UnionWith(["ab", "ba"]);
        network["a"].Disconnected(network.Now);
        network.Run(3.9, () => Assert.Equal(300, network["a"].Dispatch.Watts!.Value, 0.1));

        network.Run(1.2, () => Assert.InRange(network["a"].Dispatch.Watts ?? 0, 0, 300.1));
        Assert.Equal(FallbackReason.BrokerLost, network["a"].Dispatch.Reason);
    }

    [Fact]
    public void An_entry_node_whose_broker_is_back_before_its_bridges_does_not_take_on_the_demand_alone()
    {
        var network = TestNetwork.Serving("ab bc", 900);
        network.Cut.UnionWith(["ab", "ba"]);
        network["a"].Disconnected(network.Now);
        network.Run(3);
        network["a"].Connected(2, network.Now);
        network.Run(2.1, () => Assert.InRange(network["a"].Dispatch.Watts ?? 0, 0, 300.1));
        network.Run(2, () => Assert.Equal(FallbackReason.WaitingForNeighbours, network["a"].Dispatch.Reason));

        network.Cut.Clear();
        network.Run(3);
        Assert.Equal(900, network.TotalWatts, 0.5);
    }

    [Theory]
    [InlineData("ab bc cd da")]
    [InlineData("ab bd da")]
    public void A_fleet_with_a_dead_node_rides_through_a_short_outage_of_its_one_broker(string links)
    {
        var network = TestNetwork.Serving(links, 900);
        network.Remove("d");
        network.Run(7);
        string[] alive = [.. links.Where(id => id is not (' ' or 'd')).Distinct().Select(id => $"{id}")];
        network.Cut.UnionWith(["ab", "ba", "bc", "cb"]);
        Array.ForEach(alive, id => network[id].Disconnected(network.Now));
        network.Run(2);
        network.Cut.Clear();
        Array.ForEach(alive, id => network[id].Connected(2, network.Now));

        network.Run(15, () => Assert.Equal(900, network.TotalWatts, 0.5));
    }

    [Fact]
    public void A_node_whose_broker_keeps_dropping_it_does_not_go_on_serving_a_share_that_the_others_have_taken_over()
    {
        var network = TestNetwork.Serving("ab bc cd", 900);
        network.Remove("d");
        network.Run(7);
        var countedAt = network.Now;
        void Check()
        {
            countedAt = network.IsUp("b", "c") ? network.Now : countedAt;
            Assert.True(network.Now - countedAt <= TimeSpan.FromSeconds(5.1) || network["c"].Dispatch.Watts is null, $"At {network.Now}");
        }

        for (var connection = 2; connection < 24; connection++)
        {
            network["b"].Depart("c", network["c"].Session, network.Now);
            network["c"].Disconnected(network.Now);
            network.Cut.UnionWith(["bc", "cb"]);
            network.Run(0.5, Check);
            network["c"].Connected(connection, network.Now);
            network.Cut.Clear();
            network.Run(2, Check);
        }

        Assert.Equal(900, network.TotalWatts, 0.5);
    }

    [Fact]
    public void A_node_that_wakes_from_a_long_pause_waits_for_its_neighbours_again()
    {
        var network = TestNetwork.Serving("ab bc", 900);
        network["a"].Advance(network.Now + TimeSpan.FromSeconds(6));

        Assert.Equal(FallbackReason.WaitingForNeighbours, network["a"].Dispatch.Reason);
    }

    [Fact]
    public void Two_minutes_of_a_stalled_cycle_end_in_fallback()
    {
        var network = TestNetwork.Serving("ab", 900);
        var heartbeat = network.Sent.FindLast(sent => sent.From == "b").Message;
        network.Remove("b");
        network["a"].Offer = new(0, Tier3Watts: 2000);
        void KeepLinkUp() => network["a"].Receive("b", heartbeat = heartbeat with { Sequence = heartbeat.Sequence + 1 }, network.Now);
        network.Run(119, KeepLinkUp);
        Assert.Equal(450, network.TotalWatts, 0.1);

        network.Run(2, KeepLinkUp);
        Assert.Equal(FallbackReason.CyclesStalled, network["a"].Dispatch.Reason);
    }

    [Fact]
    public void Two_minutes_of_reopened_cycles_end_in_fallback()
    {
        var network = TestNetwork.Serving("ab bc", 900);
        var hops = 0;
        network.Run(121, () =>
        {
            if (++hops % 3 == 0)
            {
                network.Ask(900, hops % 2 == 0 ? "a" : "ab");
            }
        });

        Assert.Equal(FallbackReason.CyclesStalled, network["b"].Dispatch.Reason);
    }

    [Fact]
    public void A_node_goes_through_its_states_as_it_starts_serves_and_loses_its_broker()
    {
        var network = new TestNetwork("ab");
        Assert.Equal(ConsensusState.WaitingForNeighbours, network["a"].State);

        network.Run(1);
        Assert.Equal(ConsensusState.Idle, network["a"].State);

        network.Ask(900, "a");
        network.Run(1);
        Assert.Equal(ConsensusState.Serving, network["a"].State);

        network["a"].Disconnected(network.Now);
        Assert.Equal(ConsensusState.Disconnected, network["a"].State);
    }

    private static TestNetwork WithoutEntryNode()
    {
        var network = TestNetwork.Serving("ab bc", 900);
        var session = network["a"].Session;
        network.Remove("a");
        network["b"].Depart("a", session, network.Now);
        return network;
    }
}
