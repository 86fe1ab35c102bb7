using Apportion.Consensus.Solvers;
using Apportion.Contracts.Links;

namespace Apportion.Simulation.Fleets;

/// <summary><see cref="Sabotage.NoBands"/>, done on the wire so that the protocol's own code has no such switch.</summary>
internal static class BandLoss
{
    public static byte[] Pass(byte[] payload)
    {
        if (!LinkCodec.TryDecode(payload, out var message) || message.Cycle is not { } cycle)
        {
            return payload;
        }

        var state = cycle.State switch
        {
            RatioState ratio => ratio with { Sent = ratio.Sent with { Curve = default } },
            SweepState { Total: { } total } sweep => sweep with { Total = total with { Curve = default } },
            var other => other,
        };
        return LinkCodec.Encode(message with { Cycle = cycle with { State = state } });
    }
}
