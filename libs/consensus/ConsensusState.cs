namespace Apportion.Consensus;

/// <summary>Where a node stands in its fleet. docs/protocol.md has the diagram.</summary>
public enum ConsensusState
{
    /// <summary>The node has no connection to its broker. It keeps any share that it had for one neighbour timeout.</summary>
    Disconnected,

    /// <summary>The node is connected, and acts on no new decision until it has heard its neighbours or given them up.</summary>
    WaitingForNeighbours,

    /// <summary>The node is a member of the fleet, and is in fallback for want of a live demand or a usable decision.</summary>
    Idle,

    /// <summary>The node gives its share of the demand.</summary>
    Serving,

    /// <summary>The node has dropped its decision because another part of a split fleet serves the demand.</summary>
    Yielded,
}
