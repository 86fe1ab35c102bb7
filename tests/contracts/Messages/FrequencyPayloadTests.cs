using System.Text;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Links;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Tests.Messages;

public sealed class FrequencyPayloadTests
{
    [Theory]
    [InlineData("[[49.5, 3000], [50.5, -3000]]")]
    [InlineData("""[[49.5, "3 kW"], ["50.5", -3e3]]""")]
    [InlineData("\"[[49.5,3000],[50.5,-3000]]\"")]
    public void A_demand_carries_a_curve_and_keeps_it_when_it_is_sent_on(string curve)
    {
        Assert.True(DemandRequest.TryParse(Demand(curve), out var request, out _));
        Assert.True(DemandRequest.TryParse(request.Encode(), out var again, out _));

        Assert.Equal("[[49.5, 3000], [50.5, -3000]]", request.FrequencyCurve?.ToString());
        Assert.Equal(request, again);
    }

    [Theory]
    [InlineData("[]", "2 to 32 points")]
    [InlineData("[[50, 0]]", "2 to 32 points")]
    [InlineData("[49.5, 3000]", "[hertz, watts] pairs")]
    [InlineData("[[49,5, 3000], [50, 0]]", "[hertz, watts] pairs")]
    [InlineData("\"droop\"", "[hertz, watts] pairs")]
    [InlineData("[[3000, 49.5], [0, 50]]", "3000 Hz is no frequency of a grid")]
    [InlineData("[[-0.5, 3000], [0.5, -3000]]", "-0.5 Hz is no frequency of a grid")]
    [InlineData("[[50.5, -3000], [49.5, 3000]]", "49.5 Hz follows 50.5 Hz")]
    [InlineData("[[50, 3000], [50, 0]]", "50 Hz follows 50 Hz")]
    [InlineData("[[49.5, -3000], [50.5, 3000]]", "would drive the frequency away")]
    [InlineData("[[49.5, 1e13], [50.5, 0]]", "Check its unit")]
    [InlineData("[[49.5, null], [50.5, 0]]", "is not a power")]
    [InlineData("[[1e999, 1], [50.5, 0]]", "is not a finite number")]
    public void A_wrong_curve_refuses_the_demand_and_says_why(string curve, string expected)
    {
        Assert.False(DemandRequest.TryParse(Demand(curve), out _, out var reason));
        Assert.StartsWith("'frequency_curve': ", reason, StringComparison.Ordinal);
        Assert.Contains(expected, reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"watts": "off", "frequency_curve": [[49, 1], [51, 0]]}""", "off and resume are none")]
    [InlineData("""{"watts": 0, "frequencyCurve": [[49, 1], [51, 0]]}""", "Did you mean 'frequency_curve'?")]
    public void A_curve_is_never_silently_ignored(string payload, string expected)
    {
        Assert.False(DemandRequest.TryParse(Encoding.UTF8.GetBytes(payload), out _, out var reason));
        Assert.Contains(expected, reason, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("49.98", 49.98)]
    [InlineData("""{"frequency_hz": 60.01, "voltage": 120}""", 60.01)]
    [InlineData("49,98", null)]
    [InlineData("NaN", null)]
    [InlineData("""{"f": 50}""", null)]
    public void A_frequency_is_a_number_or_an_object(string payload, double? hz)
    {
        Assert.Equal(hz is not null, FrequencyUpdate.TryParse(Encoding.UTF8.GetBytes(payload), out var update, out _));
        Assert.Equal(hz, update?.Hz);
    }

    [Fact]
    public void A_curve_makes_a_link_message_of_version_2_and_one_that_rises_is_no_message()
    {
        var points = Enumerable.Range(0, FrequencyCurve.MaxPoints).Select(i => new FrequencyPoint(49 + (i / 17.0), -i / 3.0));
        Assert.True(FrequencyCurve.TryCreate(points, out var curve, out _));
        var plain = new LinkMessage(new(1, 1), 1, 0, Stance.Idle, new(5, 7000, ["a"], TimeSpan.FromSeconds(1)), 0, null, null);

        var payload = LinkCodec.Encode(plain with { Demand = plain.Demand with { FrequencyCurve = curve } });

        Assert.Equal([1, 2], new[] { LinkCodec.Encode(plain)[0], payload[0] });
        Assert.True(LinkCodec.TryDecode(payload, out var read));
        Assert.Equal(curve, read.Demand.FrequencyCurve);

        // The sign of the last point's watts, which only the counter and two flags follow.
        payload[^4] ^= 0x80;
        Assert.False(LinkCodec.TryDecode(payload, out _));
    }

    private static byte[] Demand(string curve) => Encoding.UTF8.GetBytes($$"""{"watts": 1000, "frequency_curve": {{curve}}}""");
}
