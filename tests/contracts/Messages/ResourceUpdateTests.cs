using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Contracts.Tests.Messages;

public sealed class ResourceUpdateTests
{
    [Fact]
    public void A_bare_number_may_carry_a_unit() => Assert.Equal(new(1500), Parse("1.5 kW"u8));

    [Fact]
    public void A_null_field_is_unknown_and_not_zero() =>
        Assert.Equal(new(SocPercent: 40), Parse("""{"available_w": null, "soc_percent": 40, "voltage": 230}"""u8));

    [Fact]
    public void A_cost_may_come_alone_and_may_be_negative() =>
        Assert.Equal(new() { CostPerKwh = -0.05 }, Parse("""{"cost_per_kwh": -0.05}"""u8));

    [Theory]
    [InlineData("")]
    [InlineData("unavailable")]
    [InlineData("null")]
    [InlineData("NaN")]
    [InlineData("12,5")]
    [InlineData("{}")]
    [InlineData("""{"available_w": null}""")]
    [InlineData("""{"available_w": 1e999}""")]
    [InlineData("""{"available_w": "unknown"}""")]
    [InlineData("""{"soc_percent": 101}""")]
    [InlineData("""{"cost_per_kwh": 1e10}""")]
    [InlineData("""{"soc_percent": 50, "cost_per_mwh": 300}""")]
    [InlineData("""{"min_w": 5, "max_w": 4}""")]
    [InlineData("""{"soc_percent": 50, "max_kw": 4}""")]
    public void An_unknown_or_impossible_value_changes_nothing(string payload) =>
        Assert.False(ResourceUpdate.TryParse(Encoding.UTF8.GetBytes(payload), out _, out _));

    [Fact]
    public void What_is_encoded_is_read_back_and_damage_to_it_never_throws()
    {
        for (var seed = 0; seed < 10_000; seed++)
        {
            var random = new Random(seed);
            double? Maybe(double scale) => random.Next(2) == 0 ? null : random.NextDouble() * scale;
            var update = seed % 2 == 0
                ? new ResourceUpdate(random.NextDouble() * 1e6)
                : new ResourceUpdate(null, Maybe(1e6), Maybe(1e-6), Maybe(-1e4), random.Next(), Maybe(100));

            Assert.Equal(update, Parse(update.Encode()));
            if (ResourceUpdate.TryParse(Damage.Apply(update.Encode(), seed), out var damaged, out _))
            {
                double?[] powers = [damaged.Watts, damaged.AvailableW, damaged.LoadW, damaged.MinW, damaged.MaxW];
                Assert.All(powers, watts => Assert.InRange(watts ?? 0, -Limits.Watts, Limits.Watts));
                Assert.InRange(damaged.SocPercent ?? 0, 0, 100);
            }
        }
    }

    private static ResourceUpdate Parse(ReadOnlySpan<byte> payload)
    {
        Assert.True(ResourceUpdate.TryParse(payload, out var update, out var reason), reason);
        return update;
    }
}
