using System.Diagnostics.CodeAnalysis;
using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;
using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Links;

/// <summary>
/// The payload of <c>link/&lt;to&gt;/&lt;from&gt;</c>. It is binary because running sums must arrive to the last bit, and because
/// this is the traffic that crosses a user's radio. Its first byte is the version of the protocol.
/// </summary>
public static class LinkCodec
{
    /// <summary>The version of every message without bands or a frequency curve, so that nodes which know no other can take part.</summary>
    public const byte Version = 1;

    /// <summary>
    /// Version 1, with a frequency curve after the demand, a supply curve after each set of masses, and the merged bits after a cycle's
    /// terms.
    /// </summary>
    public const byte ExtendedVersion = 2;

    /// <summary>Room for all but the two lists of entry nodes, the bands and the frequency curve.</summary>
    private const int FixedBytes = 512;

    public static byte[] Encode(LinkMessage message)
    {
        var names = message.Demand.Entry.Count + (message.Cycle?.Terms.Entry.Count ?? 0);
        var bands = CountBands(message);
        var points = message.Demand.FrequencyCurve?.Points.Length ?? 0;
        var bytes = FixedBytes + (names * (Limits.NameLength + 1)) + (bands * WireWriter.MaxBytesPerBand) + (points * 2 * sizeof(double));
        var isVersion2 = bands > 0 || points > 0 || message.Cycle?.Terms.MergedBits > 0;
        var wire = new WireWriter(isVersion2 ? new byte[bytes] : stackalloc byte[bytes], isVersion2);
        wire.Byte(isVersion2 ? ExtendedVersion : Version);
        wire.Boot(message.Sender.Boot);
        wire.Count(message.Sender.Connection);
        wire.Count(message.Sequence);
        wire.Boot(message.Hears);
        wire.Byte((int)message.Stance);
        Write(ref wire, message.Demand);
        wire.Count(message.Counter);

        wire.Flag(message.Cycle.HasValue);
        if (message.Cycle is { } cycle)
        {
            Write(ref wire, cycle.Terms);
            Write(ref wire, cycle.State);
        }

        wire.Flag(message.Decision is not null);
        if (message.Decision is { } decision)
        {
            Write(ref wire, decision.Cycle);
            wire.Masses(decision.Ratios);
            wire.Varint(decision.EntryBits);
            wire.Number(decision.Spread);
        }

        return wire.ToArray();
    }

    /// <summary>Whether the payload claims a version other than the first. If it cannot be decoded, its sender may be newer.</summary>
    public static bool IsOfAnotherVersion(ReadOnlySpan<byte> payload) => payload is [not Version, ..];

    /// <summary>False for a payload that is short, long, out of range or not finite.</summary>
    public static bool TryDecode(ReadOnlySpan<byte> payload, [NotNullWhen(true)] out LinkMessage? message)
    {
        var wire = new WireReader(payload);
        var version = wire.Byte();
        wire.Require(version is Version or ExtendedVersion);
        wire.IsVersion2 = version == ExtendedVersion;
        var read = new LinkMessage(
            Sender: new Session(wire.Boot(), wire.SmallCount()),
            Sequence: wire.Count(Json.MaxExactInteger),
            Hears: wire.Boot(),
            Stance: (Stance)wire.Byte(max: (int)Stance.Yielded),
            Demand: ReadDemand(ref wire),
            Counter: wire.Count(Json.MaxExactInteger),
            Cycle: wire.Flag() ? ReadCycle(ref wire) : null,
            Decision: wire.Flag() ? new Decision(ReadCycleId(ref wire), wire.Masses(), wire.Varint(), wire.Number(min: 0)) : null);
        wire.Require(read.Sender.Boot != 0);
        message = wire.IsValidAndComplete ? read : null;
        return message is not null;
    }

    private static int CountBands(LinkMessage message)
    {
        var inCycle = message.Cycle?.State switch
        {
            RatioState ratio => ratio.Sent.Curve.Steps.Length + ratio.Max.Curve.Steps.Length + ratio.Min.Curve.Steps.Length,
            SweepState { Total: { } total } => total.Curve.Steps.Length,
            _ => 0,
        };
        return inCycle + (message.Decision?.Ratios.Curve.Steps.Length ?? 0);
    }

    private static void Write(ref WireWriter wire, in Demand demand)
    {
        wire.Count(demand.Number);
        wire.Watts(demand.Watts);
        wire.Names(demand.Entry);

        // Rounded up: nodes keep the earliest deadline that they hear, so rounding down would shorten a lease at every hop.
        wire.Count((long)Math.Ceiling(demand.TimeLeft.TotalMilliseconds));
        if (wire.IsVersion2)
        {
            wire.FrequencyCurve(demand.FrequencyCurve);
        }
    }

    private static Demand ReadDemand(ref WireReader wire) => new(
        wire.Count(Json.MaxExactInteger),
        wire.Watts(),
        wire.Names(),
        TimeSpan.FromMilliseconds(wire.Count((long)Demand.MaxTimeLeft.TotalMilliseconds)))
    {
        FrequencyCurve = wire.IsVersion2 ? wire.FrequencyCurve() : null,
    };

    private static void Write(ref WireWriter wire, CycleId id)
    {
        wire.Count(id.Counter);
        wire.Name(id.Node);
        wire.Boot(id.Boot);
    }

    private static CycleId ReadCycleId(ref WireReader wire) => new(wire.Count(Json.MaxExactInteger), wire.Name(), wire.Boot());

    private static void Write(ref WireWriter wire, CycleTerms terms)
    {
        Write(ref wire, terms.Id);
        wire.Names(terms.Entry);
        wire.Byte((int)terms.Solver);
        wire.Byte(terms.MaxDelay);
        wire.Number(terms.Tolerance);
        wire.Byte((int)terms.Dispatch);
        wire.Count(terms.DemandNumber);
        wire.Watts(terms.DemandWatts);
        if (wire.IsVersion2)
        {
            wire.Byte(terms.MergedBits);
        }
    }

    private static void Write(ref WireWriter wire, SolverState state)
    {
        if (state is RatioState ratio)
        {
            wire.Count(ratio.Step);
            wire.Masses(ratio.Sent);
            wire.Count(ratio.Epoch);
            wire.Flag(ratio.Failed);
            wire.Masses(ratio.Max);
            wire.Masses(ratio.Min);
            wire.Count(ratio.Depth);
            wire.Count(ratio.Height);
            wire.Varint(ratio.EntryBits);
        }
        else if (state is SweepState sweep)
        {
            wire.Flag(sweep.IsChild);
            wire.Flag(sweep.Total.HasValue);
            if (sweep.Total is { } total)
            {
                wire.Masses(total);
            }

            wire.Varint(sweep.EntryBits);
        }
    }

    private static RunningCycle ReadCycle(ref WireReader wire)
    {
        var terms = new CycleTerms(
            ReadCycleId(ref wire),
            wire.Names(),
            (SolverKind)wire.Byte(max: (int)SolverKind.Sweep),
            wire.Byte(max: ConsensusSettings.MaxDelayLimit),
            wire.Number(ConsensusSettings.MinTolerance, ConsensusSettings.MaxTolerance),
            (DispatchMode)wire.Byte(max: (int)DispatchMode.AfterCycle),
            wire.Count(Json.MaxExactInteger),
            wire.Watts())
        {
            MergedBits = wire.IsVersion2 ? wire.Byte(max: Band.BitsWithinTier) : 0,
        };
        SolverState state = terms.Solver == SolverKind.Sweep
            ? new SweepState(IsChild: wire.Flag(), Total: wire.Flag() ? wire.Masses() : null, wire.Varint())
            : new RatioState(
                Step: wire.SmallCount(),
                Sent: wire.Masses(),
                Epoch: wire.SmallCount(),
                Failed: wire.Flag(),
                Max: wire.Masses(),
                Min: wire.Masses(),
                Depth: wire.SmallCount(),
                Height: wire.SmallCount(),
                EntryBits: wire.Varint());
        return new RunningCycle(terms, state);
    }
}
