using System.Diagnostics;
using Apportion.Contracts.Fleets;

namespace Apportion.Simulation.Fleets;

/// <summary>Takes the nodes of a simulated fleet down and starts them again, at the times that its fleet file's faults give.</summary>
public sealed class NodeOutages
{
    public NodeOutages(SimulatedFleet world)
    {
        foreach (var (time, node, kind) in NodeFault.Changes(world.Fleet.NodeFaults))
        {
            world.Events.At(time, () => Change(world[node], kind));
        }
    }

    public int NodesDown { get; private set; }

    private void Change(SimulatedNode node, NodeFaultKind? kind)
    {
        NodesDown += kind is null ? -1 : 1;
        Action change = kind switch
        {
            null => () => node.Start(),
            NodeFaultKind.Stop => node.Stop,
            NodeFaultKind.Crash => node.Kill,
            NodeFaultKind.PowerCut => node.CutPower,
            _ => throw new UnreachableException(),
        };
        change();
    }
}
