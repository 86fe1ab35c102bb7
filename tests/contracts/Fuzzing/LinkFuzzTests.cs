using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Links;

namespace Apportion.Contracts.Tests.Fuzzing;

public sealed class LinkFuzzTests
{
    private static readonly double[] Numbers = [0, 1, -1, 1e18, 1e59, double.Epsilon, double.MaxValue, double.NaN];

    private static readonly byte[][] Tokens =
    [
        [0], [1], [2], [0x7F], [0xFF, 0xFF, 0xFF, 0x7F],
        [.. Enumerable.Repeat<byte>(0xFF, 6), 0x3F],
        [.. Enumerable.Repeat<byte>(0xFF, 10)],
        .. Numbers.Select(BitConverter.GetBytes),
    ];

    /// <summary>Two nodes talk, and each message is preceded by damaged copies of itself. Then they are left alone.</summary>
    [Theory]
    [InlineData(SolverKind.Ratio, 0)]
    [InlineData(SolverKind.Sweep, 0)]
    [InlineData(SolverKind.Ratio, 0.3)]
    [InlineData(SolverKind.Sweep, 0.3)]
    public void Damaged_messages_never_take_a_node_outside_its_offer_and_it_heals_when_they_stop(SolverKind solver, double cost)
    {
        var offer = new Offer(-100, Tier1Watts: 300) + Offer.InBand(Band.Of(3, cost), 700);
        ConsensusNode[] nodes = [Node("a", 1, "b", solver, offer), Node("b", 2, "a", solver, offer)];
        var (now, tried, decoded) = (TimeSpan.Zero, 0, 0);
        while (tried < 30_000)
        {
            Exchange(damagedCopies: 10);
        }

        for (var end = now + TimeSpan.FromMinutes(8); now < end;)
        {
            Exchange(damagedCopies: 0);
        }

        Assert.InRange(decoded, tried / 20, tried / 2);
        Assert.All(nodes, node => Assert.Equal(500, node.Dispatch.Watts!.Value, 0.5));

        void Exchange(int damagedCopies)
        {
            now += TimeSpan.FromMilliseconds(100);
            nodes[0].Receive(new Demand(nodes.Max(node => node.DemandNumber) + 1, 1000, ["a"], TimeSpan.FromSeconds(30)), now);
            foreach (var (name, sender, receiver) in new[] { ("a", nodes[0], nodes[1]), ("b", nodes[1], nodes[0]) })
            {
                sender.Advance(now);
                foreach (var payload in sender.Output.Messages.Select(sent => LinkCodec.Encode(sent.Message)))
                {
                    foreach (var copy in Mutations.Of(payload, Tokens, damagedCopies, seed: tried).Append(payload))
                    {
                        tried++;
                        if (LinkCodec.TryDecode(copy, out var message))
                        {
                            decoded += damagedCopies > 0 && copy != payload ? 1 : 0;
                            receiver.Receive(name, message, now);
                            receiver.Advance(now);
                            Assert.InRange(receiver.Dispatch.Watts ?? 0, -100, 900 + 1e-9);
                        }
                    }
                }

                sender.Output.Clear();
            }
        }
    }

    private static ConsensusNode Node(string id, ulong boot, string peer, SolverKind solver, Offer offer)
    {
        var node = new ConsensusNode(id, boot, [peer], new() { Solver = solver }, TimeSpan.Zero) { Offer = offer };
        node.Connected(1, TimeSpan.Zero);
        return node;
    }
}
