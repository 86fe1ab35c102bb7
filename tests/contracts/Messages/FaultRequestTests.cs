using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Contracts.Tests.Messages;

public sealed class FaultRequestTests
{
    [Fact]
    public void Keys_that_are_left_out_do_nothing() => Assert.Equal(new("a/b", Cut: true), Parse("""{"link": "a/b", "cut": true}"""u8));

    [Theory]
    [InlineData("cut", "not a fault")]
    [InlineData("""{"cut": true}""", "'link' is missing")]
    [InlineData("""{"link": "a/b/c"}""", "not a link")]
    [InlineData("""{"link": "*", "loss": 5}""", "from 0 to 1")]
    [InlineData("""{"link": "*", "delay": 5}""", "Did you mean 'delay_ms'?")]
    [InlineData("""{"link": "*", "cut": 1}""", "true or false")]
    public void A_wrong_fault_is_refused_with_the_reason(string payload, string expected)
    {
        Assert.False(FaultRequest.TryParse(Encoding.UTF8.GetBytes(payload), out _, out var reason));
        Assert.Contains(expected, reason);
    }

    [Fact]
    public void What_is_encoded_is_read_back_and_damage_to_it_never_throws()
    {
        string[] links = ["*", "a/b", "a>*", "*/b-2"];
        for (var seed = 0; seed < 10_000; seed++)
        {
            var random = new Random(seed);
            var fault = new FaultSpec(
                links[seed % 4], random.Next(99), random.Next(99), random.NextDouble(), random.NextDouble(), 0.01, seed, seed % 3 == 0);

            Assert.Equal(fault, Parse(FaultPayload.Of(fault)));
            if (FaultRequest.TryParse(Damage.Apply(FaultPayload.Of(fault), seed), out var damaged, out _))
            {
                Assert.InRange(damaged.DrawDelay(random), TimeSpan.Zero, TimeSpan.FromMinutes(30));
            }
        }
    }

    private static FaultSpec Parse(ReadOnlySpan<byte> payload)
    {
        Assert.True(FaultRequest.TryParse(payload, out var fault, out var reason), reason);
        return fault;
    }
}
