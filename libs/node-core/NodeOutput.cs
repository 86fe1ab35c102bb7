using Apportion.Consensus;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes;

/// <summary>
/// What a node has to do. The caller acts on this in the order given here, which is that of urgency, and clears it.
/// </summary>
public sealed class NodeOutput
{
    /// <summary>For the connection that carries the links.</summary>
    public List<Publication> ToNeighbours { get; } = [];

    /// <summary>Whether <see cref="NodeController.Setpoints"/> must go to the converters.</summary>
    public bool SetpointsChanged { get; internal set; }

    /// <summary>For the connection that carries all else.</summary>
    public List<Publication> ToSite { get; } = [];

    public List<ConsensusEvent> Events { get; } = [];

    public void Clear()
    {
        ToNeighbours.Clear();
        SetpointsChanged = false;
        ToSite.Clear();
        Events.Clear();
    }
}
