using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;

namespace Apportion.Simulation.Fleets;

/// <summary><see cref="Sabotage.NoRunningSums"/>, done on the wire so that the protocol's own code has no such switch.</summary>
internal sealed class MassLeak
{
    private readonly Dictionary<string, (CycleId Cycle, Masses Sent, Masses Arrived)> links = [];

    /// <summary>Rewrites a message's running sum to leave out what lost messages added to it.</summary>
    public byte[] Pass(Publication publication, bool isLost)
    {
        if (!LinkCodec.TryDecode(publication.Payload, out var message) || message.Cycle is not { State: RatioState state } cycle)
        {
            return publication.Payload;
        }

        var arrived = state.Sent;
        if (links.TryGetValue(publication.Topic, out var link) && link.Cycle == cycle.Terms.Id)
        {
            arrived = isLost ? link.Arrived : link.Arrived + (state.Sent - link.Sent);
        }

        links[publication.Topic] = (cycle.Terms.Id, state.Sent, arrived);
        return LinkCodec.Encode(message with { Cycle = cycle with { State = state with { Sent = arrived } } });
    }
}
