using Apportion.Consensus.Cycles;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Tests;

/// <summary>Node a hears messages in b's name that b never sent. Three nodes of 1000 W serve 1500 W.</summary>
public sealed class FalseMessageTests
{
    private static readonly Masses Sums = Masses.Of(new Offer(0, Tier3Watts: 1000), 0);
    private static readonly RatioState FirstStep = new(0, Sums, 0, false, Sums.OverS(), Sums.OverS(), 0, 0, 0);

    private static readonly Dictionary<string, Func<LinkMessage, LinkMessage>> Impossible = new()
    {
        ["counter"] = message => message with { Counter = 1L << 53 },
        ["sequence"] = message => message with { Sequence = 1L << 53 },
        ["entry node twice"] = message => message with { Demand = message.Demand with { Entry = ["a", "a"] } },
        ["cycle beyond the counter"] = message => InNewCycle(message, FirstStep) with { Counter = message.Counter },
        ["epoch"] = message => InNewCycle(message, FirstStep with { Epoch = 1 }),
        ["depth"] = message => InNewCycle(message, FirstStep with { Depth = 1 }),
        ["height"] = message => InNewCycle(message, FirstStep with { Height = 1 << 28 }),
        ["entry bits"] = message => InNewCycle(message, FirstStep with { EntryBits = 0b10 }),
        ["two demands"] = message => InNewCycle(message, FirstStep with { Sent = Sums with { U = 2 } }),
        ["tier beyond the range"] = message => InNewCycle(message, FirstStep with { Sent = Sums with { C1 = 2000 } }),
        ["max that is no ratio"] = message => InNewCycle(message, FirstStep with { Max = Sums }),
        ["floor"] = message => InNewCycle(message, new SweepState(true, Sums with { M = -1e50 })),
        ["total from no child"] = message => InNewCycle(message, new SweepState(false, Sums)),
        ["spread"] = message => message with { Decision = message.Decision! with { Spread = 1 } },
    };

    private readonly TestNetwork network = TestNetwork.Serving("ab bc", 1500);

    public static TheoryData<string> ImpossibleNumbers => [.. Impossible.Keys];

    private LinkMessage Last => network.Sent.FindLast(sent => sent is { From: "b", To: "a" }).Message;

    [Theory]
    [MemberData(nameof(ImpossibleNumbers))]
    public void A_number_that_no_honest_neighbour_could_send_is_refused_with_a_reason(string name)
    {
        Assert.False(network["a"].Receive("b", Impossible[name](Last with { Sequence = Last.Sequence + 1 }), network.Now, out var reason));
        Assert.Contains("is impossible", reason, StringComparison.Ordinal);
        AssertDecidesAgainWithin(seconds: 2);
    }

    [Theory]
    [InlineData(1L << 47)]
    [InlineData((1L << 47) - 1, (1L << 48) - 2)]
    [InlineData((1L << 47) - 1, (1L << 48) - 3, (1L << 48) - 1)]
    [InlineData(1L << 46, 1L << 47, 3L << 46)]
    public void No_counter_is_the_last_one_even_for_a_node_that_starts_later(params long[] counters)
    {
        foreach (var counter in counters)
        {
            Tell(Last with { Counter = counter });
        }

        AssertDecidesAgainWithin(seconds: 15);
        network.Start("c");
        AssertDecidesAgainWithin(seconds: 15);
    }

    [Fact]
    public void A_step_far_ahead_does_not_make_a_node_run_after_it()
    {
        Tell(InNewCycle(Last, FirstStep with { Step = 1 << 28, Height = 20_000 }));
        network.Sent.Clear();
        network.Run(0.01);

        Assert.Equal(0, Assert.IsType<RatioState>(network.Sent.Single(sent => sent.From == "a").Message.Cycle?.State).Step);
    }

    [Fact]
    public void A_false_sequence_number_shuts_a_neighbour_out_for_two_timeouts_at_most()
    {
        network["a"].Receive("b", Last with { Sequence = 1L << 40 }, network.Now);
        AssertDecidesAgainWithin(seconds: 13);
    }

    [Fact]
    public void A_false_goodbye_shuts_a_neighbour_out_for_two_timeouts_at_most()
    {
        network["a"].Depart("b", Last.Sender with { Connection = int.MaxValue }, network.Now);
        AssertDecidesAgainWithin(seconds: 13);
    }

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void A_cycle_that_cannot_end_is_replaced_before_any_node_falls_back(SolverKind solver)
    {
        Tell(InNewCycle(Last, solver == SolverKind.Ratio ? FirstStep with { Height = 20_000 } : new SweepState(IsChild: false)));
        network.Run(90, () => Assert.Equal(1500, network.TotalWatts, 1.0));
        Assert.Empty(network.EventsOf<CycleDecided>("a"));

        network.Run(35, () => Assert.Equal(1500, network.TotalWatts, 1.0));
        AssertDecidesAgainWithin(seconds: 2);
    }

    [Fact]
    public void A_flood_of_the_highest_demand_number_raises_a_node_hardly_more_than_one_does()
    {
        var highest = Last.Demand with { Number = 1L << 53 };
        for (var i = 1; i <= 1000; i++)
        {
            network["a"].Receive("b", Last with { Sequence = Last.Sequence + i, Demand = highest }, network.Now);
        }

        Assert.InRange(network["a"].DemandNumber - (1L << 52), 1L << 32, 1L << 33);
    }

    private static LinkMessage InNewCycle(LinkMessage message, SolverState state)
    {
        var solver = state is RatioState ? SolverKind.Ratio : SolverKind.Sweep;
        var terms = new CycleTerms(new(message.Counter + 1, "nobody", 1), ["a"], solver, 0, 1e-4, DispatchMode.Early);
        return message with { Counter = terms.Id.Counter, Cycle = new(terms, state) };
    }

    /// <summary>Takes the place of b's next message.</summary>
    private void Tell(LinkMessage message)
    {
        var sequence = Last.Sequence + 1;
        Assert.True(network["a"].Receive("b", message with { Sequence = sequence }, network.Now));
        network.Sent.Add(("b", "a", Last with { Sequence = sequence }));
    }

    /// <summary>Only a new decision of all three gives a its share of a range that it has doubled.</summary>
    private void AssertDecidesAgainWithin(double seconds)
    {
        var rangeWatts = 2 * network["a"].Offer.RangeWatts;
        network["a"].Offer = new Offer(0, Tier3Watts: rangeWatts);
        network.Run(seconds);

        Assert.Equal(1500, network.TotalWatts, 1.0);
        Assert.Equal(1500 * rangeWatts / (rangeWatts + 2000), network["a"].Dispatch.Watts!.Value, 1.0);
    }
}
