using Apportion.Consensus.Demands;
using Apportion.Consensus.Dispatching;

namespace Apportion.Consensus.Tests;

public sealed class FallbackTests
{
    [Fact]
    public void A_lease_ends_everywhere_at_its_time_and_a_late_copy_cannot_start_it_again()
    {
        var bench = Bench.Serving("ab bc", 900);
        bench.Ask(600, "a", seconds: 3);
        bench.Run(2.9);
        Assert.Equal(600, bench.TotalWatts, 0.5);

        bench.Run(0.2);
        bench["a"].Receive(new Demand(bench["a"].DemandNumber, 600, ["a"], TimeSpan.FromSeconds(30)), bench.Now);
        bench.Start("c");
        bench.Run(2, () => Assert.Equal(0, bench.TotalWatts));
        Assert.Equal(FallbackReason.DemandExpired, bench["c"].Dispatch.Reason);
    }

    [Fact]
    public void A_lease_that_arrives_late_is_cut_to_what_the_neighbours_have_left()
    {
        var bench = Bench.Serving("ab", 900);
        var demand = new Demand(9, 600, ["a"], TimeSpan.FromSeconds(3));
        bench.Cut.Add("ab");
        bench["a"].Receive(demand, bench.Now);
        bench.Run(1.5);
        bench["b"].Receive(demand, bench.Now);
        bench.Cut.Clear();
        bench.Run(1.6);

        Assert.Equal(FallbackReason.DemandExpired, bench["b"].Dispatch.Reason);
    }

    [Fact]
    public void A_starting_entry_node_waits_a_neighbour_timeout_before_it_takes_on_the_demand_alone()
    {
        var bench = new Bench("ab");
        bench.Remove("b");
        bench.Ask(800, "a");
        bench.Run(4.9, () => Assert.Equal(FallbackReason.WaitingForNeighbours, bench["a"].Dispatch.Reason));

        bench.Run(0.2);
        Assert.Equal(800, bench.TotalWatts, 0.01);
    }

    [Fact]
    public void A_restarted_entry_node_never_acts_on_a_lone_decision_and_does_not_wait_for_a_dead_neighbour()
    {
        var bench = Bench.Serving("ab bc ca", 600);
        bench.Remove("c");
        bench.Run(7);
        bench.Start("a");
        bench.Ask(600, "a");
        bench.Run(1, () => Assert.InRange(bench["a"].Dispatch.Watts ?? 0, 0, 300.1));

        Assert.Equal(600, bench.TotalWatts, 0.5);
    }

    [Fact]
    public void A_restarted_entry_node_and_a_stranded_neighbour_do_not_take_on_the_demand_between_them()
    {
        var bench = Bench.Serving("za ab bc", 800);
        bench.Remove("a");
        bench.Run(9);
        bench.Cut.UnionWith(["ab", "ba"]);
        bench.Start("a");
        bench.Run(3, () => Assert.Equal(0, bench.TotalWatts));

        bench.Cut.Clear();
        bench.Run(3);
        Assert.Equal(800, bench.TotalWatts, 0.5);
    }

    [Fact]
    public void A_part_that_loses_its_entry_node_holds_for_two_seconds_and_then_lets_go()
    {
        var bench = WithoutEntryNode();
        bench.Run(2, () => Assert.Equal(600, bench.TotalWatts, 0.5));

        bench.Run(0.3);
        Assert.Equal(FallbackReason.NoEntryInReach, bench["c"].Dispatch.Reason);
    }

    [Fact]
    public void A_stand_in_that_is_named_in_time_takes_over_with_no_dip_however_long_its_cycle_takes()
    {
        var bench = WithoutEntryNode();
        bench.Run(1.5);
        bench.Cut.Add("cb");
        bench.Ask(900, "b");
        bench.Run(3, () => Assert.Equal(600, bench.TotalWatts, 0.5));

        bench.Cut.Clear();
        bench.Run(1);
        Assert.Equal(900, bench.TotalWatts, 0.5);
    }

    [Fact]
    public void A_node_that_loses_its_broker_keeps_its_share_until_its_neighbours_give_it_up_and_no_longer()
    {
        var bench = Bench.Serving("ab bc", 900);
        bench.Cut.UnionWith(["ab", "ba"]);
        bench["a"].Disconnected(bench.Now);
        bench.Run(3.9, () => Assert.Equal(300, bench["a"].Dispatch.Watts!.Value, 0.1));

        bench.Run(1.2, () => Assert.InRange(bench["a"].Dispatch.Watts ?? 0, 0, 300.1));
        Assert.Equal(FallbackReason.BrokerLost, bench["a"].Dispatch.Reason);
    }

    [Fact]
    public void An_entry_node_whose_broker_is_back_before_its_bridges_does_not_take_on_the_demand_alone()
    {
        var bench = Bench.Serving("ab bc", 900);
        bench.Cut.UnionWith(["ab", "ba"]);
        bench["a"].Disconnected(bench.Now);
        bench.Run(3);
        bench["a"].Connected(2, bench.Now);
        bench.Run(2.1, () => Assert.InRange(bench["a"].Dispatch.Watts ?? 0, 0, 300.1));
        bench.Run(2, () => Assert.Equal(FallbackReason.WaitingForNeighbours, bench["a"].Dispatch.Reason));

        bench.Cut.Clear();
        bench.Run(3);
        Assert.Equal(900, bench.TotalWatts, 0.5);
    }

    [Theory]
    [InlineData("ab bc cd da")]
    [InlineData("ab bd da")]
    public void A_fleet_with_a_dead_node_rides_through_a_short_outage_of_its_one_broker(string links)
    {
        var bench = Bench.Serving(links, 900);
        bench.Remove("d");
        bench.Run(7);
        string[] alive = [.. links.Where(id => id is not (' ' or 'd')).Distinct().Select(id => $"{id}")];
        bench.Cut.UnionWith(["ab", "ba", "bc", "cb"]);
        Array.ForEach(alive, id => bench[id].Disconnected(bench.Now));
        bench.Run(2);
        bench.Cut.Clear();
        Array.ForEach(alive, id => bench[id].Connected(2, bench.Now));

        bench.Run(15, () => Assert.Equal(900, bench.TotalWatts, 0.5));
    }

    [Fact]
    public void A_node_whose_broker_keeps_dropping_it_does_not_go_on_serving_a_share_that_the_others_have_taken_over()
    {
        var bench = Bench.Serving("ab bc cd", 900);
        bench.Remove("d");
        bench.Run(7);
        var countedAt = bench.Now;
        void Check()
        {
            countedAt = bench.IsUp("b", "c") ? bench.Now : countedAt;
            Assert.True(bench.Now - countedAt <= TimeSpan.FromSeconds(5.1) || bench["c"].Dispatch.Watts is null, $"At {bench.Now}");
        }

        for (var connection = 2; connection < 24; connection++)
        {
            bench["b"].Depart("c", bench["c"].Session, bench.Now);
            bench["c"].Disconnected(bench.Now);
            bench.Cut.UnionWith(["bc", "cb"]);
            bench.Run(0.5, Check);
            bench["c"].Connected(connection, bench.Now);
            bench.Cut.Clear();
            bench.Run(2, Check);
        }

        Assert.Equal(900, bench.TotalWatts, 0.5);
    }

    [Fact]
    public void A_node_that_wakes_from_a_long_pause_waits_for_its_neighbours_again()
    {
        var bench = Bench.Serving("ab bc", 900);
        bench["a"].Advance(bench.Now + TimeSpan.FromSeconds(6));

        Assert.Equal(FallbackReason.WaitingForNeighbours, bench["a"].Dispatch.Reason);
    }

    [Fact]
    public void Two_minutes_of_a_stalled_cycle_end_in_fallback()
    {
        var bench = Bench.Serving("ab", 900);
        var heartbeat = bench.Sent.FindLast(sent => sent.From == "b").Message;
        bench.Remove("b");
        bench["a"].Offer = new(0, Tier3Watts: 2000);
        void KeepLinkUp() => bench["a"].Receive("b", heartbeat = heartbeat with { Sequence = heartbeat.Sequence + 1 }, bench.Now);
        bench.Run(119, KeepLinkUp);
        Assert.Equal(450, bench.TotalWatts, 0.1);

        bench.Run(2, KeepLinkUp);
        Assert.Equal(FallbackReason.CyclesStalled, bench["a"].Dispatch.Reason);
    }

    [Fact]
    public void Two_minutes_of_reopened_cycles_end_in_fallback()
    {
        var bench = Bench.Serving("ab bc", 900);
        var hops = 0;
        bench.Run(121, () =>
        {
            if (++hops % 3 == 0)
            {
                bench.Ask(900, hops % 2 == 0 ? "a" : "ab");
            }
        });

        Assert.Equal(FallbackReason.CyclesStalled, bench["b"].Dispatch.Reason);
    }

    private static Bench WithoutEntryNode()
    {
        var bench = Bench.Serving("ab bc", 900);
        var session = bench["a"].Session;
        bench.Remove("a");
        bench["b"].Depart("a", session, bench.Now);
        return bench;
    }
}
