namespace Apportion.Contracts.Fleets;

public enum NodeFaultKind
{
    /// <summary>As on SIGTERM: the node writes its fallback and says goodbye.</summary>
    Stop,

    /// <summary>As on SIGKILL: the node writes nothing, and its broker publishes its last will.</summary>
    Crash,

    /// <summary>The node and its broker go silent, so its neighbours find out only by their time-out.</summary>
    PowerCut,
}

/// <summary>A time for which <c>simulate</c> and <c>demo</c> take a node down. Afterwards it starts afresh, as after a reboot.</summary>
public sealed record NodeFault(string Node, NodeFaultKind Kind, FaultPeriod Period)
{
    /// <summary>Each time at which a node goes down, with the way in which it does, or starts again, with null. In order of time.</summary>
    /// <remarks>Faults of one node may overlap. The first takes it down, and it starts when none is left.</remarks>
    public static IEnumerable<(TimeSpan Time, string Node, NodeFaultKind? Kind)> Changes(IEnumerable<NodeFault> faults) =>
        faults.GroupBy(fault => fault.Node).SelectMany(ChangesOfOneNode).OrderBy(change => change.Time);

    private static IEnumerable<(TimeSpan Time, string Node, NodeFaultKind? Kind)> ChangesOfOneNode(IGrouping<string, NodeFault> faults)
    {
        var wasDown = false;
        foreach (var time in faults.SelectMany(fault => fault.Period.Edges).Order())
        {
            var inForce = faults.FirstOrDefault(fault => fault.Period.Contains(time));
            var isDown = inForce is not null;
            if (isDown != wasDown)
            {
                yield return (time, faults.Key, inForce?.Kind);
            }

            wasDown = isDown;
        }
    }
}
