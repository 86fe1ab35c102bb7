using Apportion.Consensus.Links;

namespace Apportion.Consensus.Tests;

public sealed class LinkTests
{
    [Fact]
    public void A_link_that_fails_one_way_goes_down_at_both_ends_within_the_timeout()
    {
        var bench = Bench.Serving("ab", 1000);
        bench.Cut.Add("ab");
        bench.Run(3.9);
        Assert.True(bench.IsUp("a", "b") && bench.IsUp("b", "a"));

        bench.Run(1.2);
        Assert.False(bench.IsUp("a", "b") || bench.IsUp("b", "a"));
    }

    [Fact]
    public void An_idle_link_carries_a_message_a_second()
    {
        var bench = Bench.Serving("ab", 1000);
        bench.Sent.Clear();
        bench.Run(5);

        Assert.Equal(5, bench.Sent.Count(sent => sent.From == "a"));
    }

    [Fact]
    public void A_link_in_a_cycle_repeats_itself_every_250_ms()
    {
        var bench = Bench.Serving("ab", 1000);
        bench.Cut.Add("ba");
        bench["a"].Offer = new(0, Tier3Watts: 2000);
        bench.Sent.Clear();
        bench.Run(2);

        Assert.Equal(8, bench.Sent.Count(sent => sent.From == "a"));
    }

    [Fact]
    public void A_stray_demand_number_from_a_neighbour_does_not_hold_up_later_demands_to_it()
    {
        var bench = Bench.Serving("ab", 1000);
        var last = bench.Sent.FindLast(sent => sent.From == "b").Message;
        bench["a"].Receive("b", last with { Sequence = last.Sequence + 1, Demand = last.Demand with { Number = 1L << 53 } }, bench.Now);
        bench.Run(2);

        foreach (var watts in new[] { 400, 1600 })
        {
            bench["a"].Receive(last.Demand with { Number = bench["a"].DemandNumber + 1, Watts = watts }, bench.Now);
            bench.Run(0.02);
            Assert.Equal(watts, bench.TotalWatts, 0.5);
        }
    }

    [Fact]
    public void A_new_boot_id_is_a_link_lost_and_gained()
    {
        var bench = Bench.Serving("ab", 1000);
        bench.Start("b");
        bench.Run(1);

        Assert.Equal([false, true], bench.EventsOf<LinkChanged>("a").Select(change => change.IsUp));
        Assert.Equal(1000, bench.TotalWatts, 1.0);
    }

    [Fact]
    public void A_goodbye_takes_the_link_down_at_once_and_a_late_message_cannot_revive_it()
    {
        var bench = Bench.Serving("ab", 1000);
        var last = bench.Sent.FindLast(sent => sent.From == "b").Message;
        bench.Remove("b");
        bench["a"].Depart("b", last.Sender, bench.Now);
        bench["a"].Receive("b", last with { Sequence = last.Sequence + 1 }, bench.Now);
        Assert.False(bench.IsUp("a", "b"));

        bench["a"].Receive("b", last with { Sequence = last.Sequence + 2, Sender = last.Sender with { Connection = 2 } }, bench.Now);
        Assert.True(bench.IsUp("a", "b"));
    }

    [Fact]
    public void A_late_will_from_an_earlier_connection_or_boot_changes_nothing()
    {
        var bench = Bench.Serving("ab", 1000);
        var before = bench["b"].Session;
        bench["b"].Connected(2, bench.Now);
        bench.Run(0.1);
        bench["a"].Depart("b", before, bench.Now);
        bench["a"].Depart("b", new Session(before.Boot + 100, 9), bench.Now);

        Assert.True(bench.IsUp("a", "b"));
    }

    [Fact]
    public void A_node_that_is_in_no_fleet_file_is_taken_in_and_forgotten_after_it_leaves()
    {
        var bench = Bench.Serving("ab", 900);
        bench.Start("z", null, "b");
        bench.Run(2);
        Assert.Equal(300, bench["z"].Dispatch.Watts!.Value, 0.1);

        bench.Remove("z");
        bench.Run(40);
        Assert.Equal(["a"], bench["b"].Links.Select(link => link.Peer));
    }

    [Fact]
    public void A_node_takes_no_more_neighbours_than_its_limit()
    {
        var bench = Bench.Serving("ab", 900);
        var message = bench.Sent.FindLast(sent => sent.From == "b").Message;
        var taken = Enumerable.Range(0, 300).Count(number => bench["a"].Receive($"n{number}", message with { Hears = 0 }, bench.Now));

        Assert.Equal(ConsensusNode.MaxNeighbours - 1, taken);
    }

    [Fact]
    public void A_flapping_link_is_held_down_for_longer_each_time_and_the_fleet_gets_its_decisions()
    {
        var bench = Bench.Serving("ab bc ca cd", 1500);
        var gainedAt = new List<double>();
        bench.Run(70, () =>
        {
            if (bench.IsUp("c", "d"))
            {
                gainedAt.Add(bench.Now.TotalSeconds);
                bench.Start("d");
                bench["c"].Depart("d", bench.Sent.FindLast(sent => sent.From == "d").Message.Sender, bench.Now);
            }
        });

        Assert.Equal([0, 0, 1, 2, 4, 8, 16, 32], gainedAt.Zip(gainedAt.Skip(1), (before, after) => Math.Round(after - before)));
        Assert.Equal(500, bench["a"].Dispatch.Watts!.Value, 0.1);
    }
}
