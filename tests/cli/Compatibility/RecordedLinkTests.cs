using Apportion.Consensus;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Links;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>
/// A fleet is upgraded one Pi at a time, so a node must get on with its released self. Each recording is all that node n2 (1000 W,
/// boot id 2) heard from n1 (1500 W, the entry node, 2000 W asked), a message to a line.
/// </summary>
public sealed class RecordedLinkTests
{
    [Theory]
    [InlineData("link-v1-ratio.txt")]
    [InlineData("link-v1-sweep.txt")]
    public void A_node_reaches_the_right_share_with_a_recorded_neighbour_and_writes_its_messages_the_same(string recording)
    {
        var node = Replay(recording, new Offer(0, Tier3Watts: 1000), frequencyHz: null);

        Assert.Equal(800, node.Dispatch.Watts!.Value, 0.1);
        Assert.Equal("n1", node.LastOutcome!.Terms.Id.Node);
    }

    /// <summary>Here n1 costs 0.2 a kWh, so it gives all its 1500 W first. The curve falls from 400 W at 49.5 Hz to 0 W at 50 Hz.</summary>
    [Theory]
    [InlineData("link-v2-ratio.txt", 50, 500)]
    [InlineData("link-v2-ratio.txt", 49.75, 700)]
    [InlineData("link-v2-sweep.txt", 50, 500)]
    [InlineData("link-v2-sweep.txt", 49.75, 700)]
    public void Recorded_bands_and_a_recorded_frequency_curve_keep_their_meaning(string recording, double frequencyHz, double watts)
    {
        var node = Replay(recording, Offer.InBand(Band.Of(tier: 3, costPerKwh: 0.21), 1000), frequencyHz);

        Assert.Equal(watts, node.Dispatch.Watts!.Value, 0.1);
    }

    private static ConsensusNode Replay(string recording, Offer offer, double? frequencyHz)
    {
        var now = TimeSpan.Zero;
        var node = new ConsensusNode("n2", boot: 2, ["n1"], new(), now) { Offer = offer, FrequencyHz = frequencyHz };
        node.Connected(1, now);
        foreach (var payload in File.ReadLines(Released.Fixture(recording)).Select(Convert.FromHexString))
        {
            Assert.True(LinkCodec.TryDecode(payload, out var message));
            Assert.Equal(payload, LinkCodec.Encode(message));
            node.Receive("n1", message, now += TimeSpan.FromMilliseconds(10));
            node.Advance(now);
        }

        return node;
    }
}
