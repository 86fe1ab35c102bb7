using Apportion.Consensus.Offers;
using CsCheck;

namespace Apportion.Consensus.Tests;

public sealed class OfferTests
{
    private static readonly Gen<double> Range = Gen.OneOf(Gen.Const(0.0), Gen.Double[0, 5000]);

    private static readonly Gen<Offer> Offers =
        Gen.Select(Gen.Double[-3000, 500], Range, Range, Range, Range, (floor, a, b, c, d) => new Offer(floor, a, b, c, d));

    [Fact]
    public void Theorem_3_1_the_references_add_up_to_the_demand_and_keep_within_limits() =>
        Gen.Select(Offers.Array[1, 12], Gen.Double[-40_000, 150_000]).Sample(
            (offers, demandWatts) =>
            {
                var total = offers.Aggregate((a, b) => a + b);
                var ratios = offers.Select((offer, index) => Masses.Of(offer, index == 0 ? 1 : 0)).Aggregate((a, b) => a + b).OverS();
                var references = offers.Select(offer => ratios.ReferenceWatts(offer, demandWatts)).ToList();

                Assert.All(offers.Zip(references), pair => Assert.InRange(pair.Second, pair.First.FloorWatts, pair.First.MaxWatts + 1e-9));
                Assert.Equal(Math.Clamp(demandWatts, total.FloorWatts, total.MaxWatts), references.Sum(), offers.Length * 1.01e-3);
                Assert.All(offers.Zip(references), pair => Assert.Equal(total.ShareOf(pair.First, demandWatts), pair.Second, 0.02));
            },
            seed: "0000000000a1",
            iter: 2000);

    [Theory]
    [InlineData(-1000, 0, -1000, 0)]
    [InlineData(-600, 400, -1000, 0)]
    [InlineData(500, 1000, -500, 0)]
    [InlineData(2500, 1000, 500, 1000)]
    public void PV_is_used_first_and_a_battery_stops_charging_before_anything_else_supplies(
        double demandWatts, double pvWatts, double batteryWatts, double generatorWatts)
    {
        Offer[] parts = [new(0, Tier1Watts: 1000), new(-1000, Tier2Watts: 1000, Tier3Watts: 1000), new(0, Tier3Watts: 2000)];
        var total = parts[0] + parts[1] + parts[2];

        Assert.Equal([pvWatts, batteryWatts, generatorWatts], parts.Select(part => total.ShareOf(part, demandWatts)));
    }

    [Theory]
    [InlineData(1000, 0.9, false)]
    [InlineData(1000, 1.1, true)]
    [InlineData(1_000_000, 99, false)]
    [InlineData(1_000_000, 101, true)]
    public void An_offer_has_changed_when_it_moves_by_a_watt_or_a_ten_thousandth_of_its_range(
        double rangeWatts, double changeWatts, bool changed)
    {
        var counted = new Offer(0, Tier1Watts: rangeWatts);

        Assert.Equal(changed, (counted with { Tier1Watts = rangeWatts + changeWatts }).DiffersFrom(counted));
        Assert.Equal(changed, (counted with { FloorWatts = -changeWatts }).DiffersFrom(counted));
        Assert.Equal(changed, (counted with { Tier4Watts = changeWatts }).DiffersFrom(counted));
    }
}
