using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;
using CsCheck;

namespace Apportion.Consensus.Tests;

public sealed class BandTests
{
    private static readonly Gen<Offer> Ranges = Gen.Select(
        Gen.Int[1, 4], Gen.Int[-1, 2], Gen.Int[Band.DefaultRank - 1, Band.DefaultRank], Gen.Double[0, 5000],
        (tier, cost, rank, watts) => Offer.InBand(Band.Of(tier, cost, rank), watts));

    private static readonly Gen<Offer> Offers =
        Gen.Select(Gen.Double[-3000, 500], Ranges.Array[0, 4], (floor, ranges) => ranges.Aggregate(new Offer(floor), (a, b) => a + b));

    [Fact]
    public void Costs_that_are_two_percent_apart_never_share_a_band() => Gen.Double[-5.9, 8.9].Sample(
        exponent =>
        {
            var cost = Math.Pow(10, exponent);
            int[] keys = [.. new[] { -1.02 * cost, -cost, 0, cost, 1.02 * cost }.Select(each => Band.Of(3, each).Key)];
            Assert.Equal(keys.Distinct().Order(), keys);
        },
        seed: "0000000000a1",
        iter: 2000);

    [Fact]
    public void The_tier_comes_before_the_cost_and_the_cost_before_the_rank()
    {
        Assert.True(Band.Of(2, double.MaxValue, 255).Key < Band.Of(3, double.MinValue, 0).Key);
        Assert.True(Band.Of(3, 0.30, 255).Key < Band.Of(3, 0.31, 0).Key);
    }

    [Fact]
    public void Theorem_3_1_holds_in_each_band_and_no_band_gives_before_all_earlier_ones_are_full() =>
        Gen.Select(Offers.Array[1, 12], Gen.Double[-40_000, 100_000]).Sample(
            (offers, demandWatts) =>
            {
                var total = offers.Aggregate((a, b) => a + b);
                var ratios = offers.Select((offer, index) => Masses.Of(offer, index == 0 ? 1 : 0)).Aggregate((a, b) => a + b).OverS();
                var ranges = offers.SelectMany(offer => offer.Bands).ToList();
                foreach (var offer in offers)
                {
                    var rightWatts = offer.FloorWatts + offer.Bands.Sum(own => own.Watts * Filled(own.Band));
                    Assert.Equal(rightWatts, total.ShareOf(offer, demandWatts), 1e-6);
                    Assert.Equal(rightWatts, ratios.ReferenceWatts(offer, demandWatts), 0.02);
                }

                double Filled(Band band)
                {
                    var earlierWatts = ranges.Where(range => range.Band.Key < band.Key).Sum(range => range.Watts);
                    var bandWatts = ranges.Where(range => range.Band == band).Sum(range => range.Watts);
                    return Math.Clamp((demandWatts - total.FloorWatts - earlierWatts) / bandWatts, 0, 1);
                }
            },
            seed: "0000000000a1",
            iter: 500);

    [Fact]
    public void An_offer_within_limits_gives_up_its_last_bands_and_always_gives_its_first()
    {
        var offer = new Offer(-100, Tier1Watts: 3000) + Costing(0.2, 2000) + Costing(0.3, 500);

        Assert.Equal(new Offer(500, Tier1Watts: 2400) + Costing(0.2, 1100), offer.Within(500, 4000));
        Assert.Equal(new Offer(-100, Tier1Watts: 1100), offer.Within(double.NegativeInfinity, 1000));
        Assert.Equal(new Offer(-100), offer.Within(-900, -500));
        Assert.Equal(new Offer(5400), offer.Within(6000, double.PositiveInfinity));
    }

    [Fact]
    public void A_new_cost_or_a_jump_in_rank_is_worth_a_cycle_and_a_drift_is_not()
    {
        Assert.True(Costing(0.2, 1000).DiffersFrom(Costing(0.3, 1000)));
        Assert.True(Costing(0, 1000).DiffersFrom(Costing(0.3, 1000)));
        Assert.Equal(
            [true, false, false, true],
            new[] { 125, 126, 130, 131 }.Select(rank => Offer.InBand(Band.Of(3, 0, rank), 1000).DiffersFrom(Costing(0, 1000))));
    }

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void The_cheapest_node_gives_first_and_one_decision_holds_for_any_demand(SolverKind solver)
    {
        var network = TestNetwork.Serving("ab bc", 1500, new() { Solver = solver, Tolerance = 1e-6 });
        network["a"].Offer = Costing(0.3, 1000);
        network["c"].Offer = Costing(0.1, 1000);
        network.Run(3);
        network.Events.Clear();

        foreach (var (demandWatts, expected) in new[] { (1500, "0 1000 500"), (2250, "250 1000 1000"), (400, "0 400 0") })
        {
            network.Ask(demandWatts, "a");
            network.Run(0.03);
            Assert.Equal(expected, string.Join(' ', "abc".Select(id => Math.Round(network[$"{id}"].Dispatch.Watts!.Value))));
        }

        Assert.Empty(network.Events);
    }

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void A_fleet_with_too_many_bands_merges_them_until_it_has_fewer_and_its_total_stays_exact(SolverKind solver)
    {
        var network = TestNetwork.Serving("ab bc", 1500, new() { Solver = solver, Tolerance = 1e-6 });
        foreach (var (id, firstStep) in new[] { ("a", 0), ("b", 400), ("c", 800) })
        {
            var ranges = Enumerable.Range(firstStep, 400).Select(step => Costing(1e-4 * Math.Pow(1.02, step), 2.5));
            network[id].Offer = ranges.Aggregate((a, b) => a + b);
        }

        network.Run(8);
        Assert.Equal(1500, network.TotalWatts, 0.01);
        Assert.Equal(1000, network["a"].Dispatch.Watts!.Value, 0.01);
        Assert.Equal(10, network["c"].LastOutcome!.Terms.MergedBits);
        Assert.All(network.Sent.SelectMany(sent => MassesIn(sent.Message)), masses => Assert.InRange(masses.Curve.Steps.Length, 0, 512));

        network["b"].Offer = network["c"].Offer = new Offer(0, Tier3Watts: 1000);
        network.Run(15);
        Assert.Equal(0, network["c"].LastOutcome!.Terms.MergedBits);
    }

    private static Offer Costing(double costPerKwh, double watts) => Offer.InBand(Band.Of(3, costPerKwh), watts);

    private static Masses[] MassesIn(Links.LinkMessage message) => message.Cycle?.State switch
    {
        RatioState ratio => [ratio.Sent, ratio.Max, ratio.Min],
        SweepState sweep => [sweep.Total ?? default],
        _ => [message.Decision?.Ratios ?? default],
    };
}
