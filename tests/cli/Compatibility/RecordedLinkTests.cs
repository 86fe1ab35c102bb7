using Apportion.Consensus;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Links;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>
/// A fleet is upgraded one Pi at a time, so a node must get on with its released self. Each recording is all that node n2 (1000 W,
/// boot id 2) heard from n1 (1500 W, the entry node, 2000 W asked) in protocol version 1, a message to a line.
/// </summary>
public sealed class RecordedLinkTests
{
    [Theory]
    [InlineData("link-v1-ratio.txt")]
    [InlineData("link-v1-sweep.txt")]
    public void A_node_reaches_the_right_share_with_a_recorded_neighbour_and_writes_its_messages_the_same(string recording)
    {
        var (node, now) =
            (new ConsensusNode("n2", boot: 2, ["n1"], new(), TimeSpan.Zero) { Offer = new Offer(0, Tier3Watts: 1000) }, TimeSpan.Zero);
        node.Connected(1, now);
        foreach (var payload in File.ReadLines(Released.Fixture(recording)).Select(Convert.FromHexString))
        {
            Assert.True(LinkCodec.TryDecode(payload, out var message));
            Assert.Equal(payload, LinkCodec.Encode(message));
            node.Receive("n1", message, now += TimeSpan.FromMilliseconds(10));
            node.Advance(now);
        }

        Assert.Equal(800, node.Dispatch.Watts!.Value, 0.1);
        Assert.Equal("n1", node.LastOutcome!.Terms.Id.Node);
    }
}
