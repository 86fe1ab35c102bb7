using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;
using Apportion.Contracts.Links;

namespace Apportion.Contracts.Tests.Links;

public sealed class LinkCodecTests
{
    private static readonly Masses Some = new(0.1, -2.5, 0.25, 0.5, 0.75, 1.0 / 3);
    private static readonly CycleTerms Terms =
        new(new(7, "lis3", 0xFEDC), ["lis2", "lis5"], SolverKind.Ratio, 3, 1e-4, DispatchMode.AfterCycle, 5, -12.5);

    private static readonly LinkMessage Busy = new(
        new Session(ulong.MaxValue, 2),
        Sequence: 300,
        Hears: 42,
        Stance.Yielded,
        new Demand(1_797_000_000_000, 7000, ["lis2"], TimeSpan.FromSeconds(29.5)),
        Counter: 7,
        new RunningCycle(Terms, new RatioState(17, Some, 2, true, Some + Some, Some / 2, 1, 3, 0b10)),
        new Decision(new(6, "lis1", 9), Some / 7, 0b01, 3e-5));

    [Fact]
    public void Every_field_comes_back_to_the_last_bit()
    {
        var sweeping = Busy with { Cycle = new(Terms with { Solver = SolverKind.Sweep }, new SweepState(true, Some, ulong.MaxValue)) };
        foreach (var message in new[] { Busy, sweeping, Busy with { Cycle = null, Decision = null } })
        {
            Assert.True(LinkCodec.TryDecode(LinkCodec.Encode(message), out var read));
            Assert.Equivalent(message, read, strict: true);
        }
    }

    [Theory]
    [InlineData(1, true)]
    [InlineData(SupplyCurve.MaxBands, true)]
    [InlineData(SupplyCurve.MaxBands + 1, false)]
    public void Bands_make_a_message_of_version_2_and_come_back_up_to_their_limit(int bands, bool isValid)
    {
        var steps = Enumerable.Range(0, bands).Select(i => new SupplyStep(new(Band.MaxKey - ((bands - 1 - i) * 8000)), i / 3.0));
        var masses = Some with { Curve = new([.. steps]) };
        var cycle = new RunningCycle(Terms with { MergedBits = 9 }, new RatioState(17, masses, 2, true, masses, masses, 1, 3, 0b10));
        var payload = LinkCodec.Encode(Busy with { Cycle = cycle, Decision = Busy.Decision! with { Ratios = masses } });

        Assert.Equal([1, 2], new[] { LinkCodec.Encode(Busy)[0], payload[0] });
        Assert.InRange(payload.Length, 0, Limits.PayloadBytes / 2);
        Assert.Equal(isValid, LinkCodec.TryDecode(payload, out var read));
        if (read is not null)
        {
            Assert.Equal((9, cycle.State, masses), (read.Cycle!.Value.Terms.MergedBits, read.Cycle.Value.State, read.Decision!.Ratios));
        }
    }

    [Fact]
    public void The_largest_message_fits_its_buffer_and_the_payload_limit()
    {
        string[] names = [.. Enumerable.Range(0, Demand.MaxEntryNodes).Select(number => $"{number}".PadRight(Limits.NameLength, 'x'))];
        var id = new CycleId(1L << 53, names[0], 1);
        var state = new RatioState(1 << 28, Some, 1 << 28, true, Some, Some, 1 << 28, 1 << 28, ulong.MaxValue);
        var payload = LinkCodec.Encode(Busy with
        {
            Sequence = id.Counter,
            Counter = id.Counter,
            Demand = new Demand(id.Counter, 1, names, Demand.MaxTimeLeft),
            Cycle = new(Terms with { Id = id, Entry = names }, state),
            Decision = new(id, Some, ulong.MaxValue, 0),
        });

        Assert.True(LinkCodec.TryDecode(payload, out _));
        Assert.InRange(payload.Length, 0, Limits.PayloadBytes);
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(-1e300)]
    public void A_number_that_is_not_finite_or_nearly_so_spoils_the_message(double number)
    {
        Assert.False(LinkCodec.TryDecode(LinkCodec.Encode(Busy with { Demand = Busy.Demand with { Watts = number } }), out _));
        Assert.False(LinkCodec.TryDecode(
            LinkCodec.Encode(Busy with { Decision = Busy.Decision! with { Ratios = Some with { M = number } } }), out _));
    }

    [Fact]
    public void A_message_that_is_cut_short_or_runs_on_is_refused()
    {
        var payload = LinkCodec.Encode(Busy);

        Assert.All(Enumerable.Range(0, payload.Length), length => Assert.False(LinkCodec.TryDecode(payload.AsSpan(0, length), out _)));
        Assert.False(LinkCodec.TryDecode([.. payload, 0], out _));
    }

    [Fact]
    public void Whatever_survives_damage_gives_a_node_a_finite_reference_within_its_offer()
    {
        var (random, survivors) = (new Random(1), 0);
        var node = new ConsensusNode("lis2", Busy.Hears, ["lis3"], new(), TimeSpan.Zero) { Offer = new(-100, Tier3Watts: 1000) };
        node.Connected(1, TimeSpan.Zero);
        for (var round = 1; round < 20_000; round++)
        {
            var id = new CycleId(Math.Max(1, node.LastOutcome?.Terms.Id.Counter ?? 0), "z", 1);
            var payload = LinkCodec.Encode(Busy with { Sequence = round, Decision = Busy.Decision! with { Cycle = id } });
            payload[random.Next(payload.Length)] = (byte)random.Next(256);
            if (LinkCodec.TryDecode(payload, out var message))
            {
                survivors++;
                node.Receive("lis3", message, TimeSpan.FromSeconds(round));
                node.Advance(TimeSpan.FromSeconds(round));
                node.Output.Clear();
                Assert.InRange(node.Dispatch.Watts ?? 0, -100, 900);
            }
        }

        Assert.InRange(survivors, 1000, 19_000);
    }
}
