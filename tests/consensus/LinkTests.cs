using Apportion.Consensus.Links;

namespace Apportion.Consensus.Tests;

public sealed class LinkTests
{
    [Fact]
    public void A_link_that_fails_one_way_goes_down_at_both_ends_within_the_timeout()
    {
        var network = TestNetwork.Serving("ab", 1000);
        network.Cut.Add("ab");
        network.Run(3.9);
        Assert.True(network.IsUp("a", "b") && network.IsUp("b", "a"));

        network.Run(1.2);
        Assert.False(network.IsUp("a", "b") || network.IsUp("b", "a"));
    }

    [Fact]
    public void An_idle_link_carries_a_message_a_second()
    {
        var network = TestNetwork.Serving("ab", 1000);
        network.Sent.Clear();
        network.Run(5);

        Assert.Equal(5, network.Sent.Count(sent => sent.From == "a"));
    }

    [Fact]
    public void A_link_in_a_cycle_repeats_itself_every_250_ms()
    {
        var network = TestNetwork.Serving("ab", 1000);
        network.Cut.Add("ba");
        network["a"].Offer = new(0, Tier3Watts: 2000);
        network.Sent.Clear();
        network.Run(2);

        Assert.Equal(8, network.Sent.Count(sent => sent.From == "a"));
    }

    [Fact]
    public void A_stray_demand_number_from_a_neighbour_does_not_hold_up_later_demands_to_it()
    {
        var network = TestNetwork.Serving("ab", 1000);
        var last = network.Sent.FindLast(sent => sent.From == "b").Message;
        network["a"].Receive("b", last with { Sequence = last.Sequence + 1, Demand = last.Demand with { Number = 1L << 53 } }, network.Now);
        network.Run(2);

        foreach (var watts in new[] { 400, 1600 })
        {
            network["a"].Receive(last.Demand with { Number = network["a"].DemandNumber + 1, Watts = watts }, network.Now);
            network.Run(0.02);
            Assert.Equal(watts, network.TotalWatts, 0.5);
        }
    }

    [Fact]
    public void A_new_boot_id_is_a_link_lost_and_gained()
    {
        var network = TestNetwork.Serving("ab", 1000);
        network.Start("b");
        network.Run(1);

        Assert.Equal([false, true], network.EventsOf<LinkChanged>("a").Select(change => change.IsUp));
        Assert.Equal(1000, network.TotalWatts, 1.0);
    }

    [Fact]
    public void A_goodbye_takes_the_link_down_at_once_and_a_late_message_cannot_revive_it()
    {
        var network = TestNetwork.Serving("ab", 1000);
        var last = network.Sent.FindLast(sent => sent.From == "b").Message;
        network.Remove("b");
        network["a"].Depart("b", last.Sender, network.Now);
        network["a"].Receive("b", last with { Sequence = last.Sequence + 1 }, network.Now);
        Assert.False(network.IsUp("a", "b"));

        network["a"].Receive("b", last with { Sequence = last.Sequence + 2, Sender = last.Sender with { Connection = 2 } }, network.Now);
        Assert.True(network.IsUp("a", "b"));
    }

    [Fact]
    public void A_late_will_from_an_earlier_connection_or_boot_changes_nothing()
    {
        var network = TestNetwork.Serving("ab", 1000);
        var before = network["b"].Session;
        network["b"].Connected(2, network.Now);
        network.Run(0.1);
        network["a"].Depart("b", before, network.Now);
        network["a"].Depart("b", new Session(before.Boot + 100, 9), network.Now);

        Assert.True(network.IsUp("a", "b"));
    }

    [Fact]
    public void A_node_that_is_in_no_fleet_file_is_taken_in_and_forgotten_after_it_leaves()
    {
        var network = TestNetwork.Serving("ab", 900);
        network.Start("z", null, "b");
        network.Run(2);
        Assert.Equal(300, network["z"].Dispatch.Watts!.Value, 0.1);

        network.Remove("z");
        network.Run(40);
        Assert.Equal(["a"], network["b"].Links.Select(link => link.Peer));
    }

    [Fact]
    public void A_node_takes_no_more_neighbours_than_its_limit()
    {
        var network = TestNetwork.Serving("ab", 900);
        var message = network.Sent.FindLast(sent => sent.From == "b").Message;
        var taken = Enumerable.Range(0, 300).Count(number => network["a"].Receive($"n{number}", message with { Hears = 0 }, network.Now));

        Assert.Equal(ConsensusNode.MaxNeighbours - 1, taken);
    }

    [Fact]
    public void A_flapping_link_is_held_down_for_longer_each_time_and_the_fleet_gets_its_decisions()
    {
        var network = TestNetwork.Serving("ab bc ca cd", 1500);
        var gainedAt = new List<double>();
        network.Run(70, () =>
        {
            if (network.IsUp("c", "d"))
            {
                gainedAt.Add(network.Now.TotalSeconds);
                network.Start("d");
                network["c"].Depart("d", network.Sent.FindLast(sent => sent.From == "d").Message.Sender, network.Now);
            }
        });

        Assert.Equal([0, 0, 1, 2, 4, 8, 16, 32], gainedAt.Zip(gainedAt.Skip(1), (before, after) => Math.Round(after - before)));
        Assert.Equal(500, network["a"].Dispatch.Watts!.Value, 0.1);
    }
}
