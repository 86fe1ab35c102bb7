using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>One part of a site that fails. It is given the node that is to suffer, if the fault needs one.</summary>
public sealed record SiteFault(string Name, Action<SimulatedFleet, SimulatedSite, SimulatedNode> Inject)
{
    public static IReadOnlyList<SiteFault> All { get; } =
    [
        new("a node is killed", (_, _, node) => node.Kill()),
        new("a node loses power", (_, _, node) => node.CutPower()),
        new("a node hangs", (_, _, node) => node.Pause()),
        new("a node's broker dies", (_, _, node) => node.Disconnect()),
        new("a node loses its uplink", (_, _, node) => node.HasUplink = false),
        new("a link is cut", (world, _, node) => Cut(world, $"{node.Id}/{node.Spec.Neighbours[0]}")),
        new("a node loses its links", (world, _, node) => Cut(world, $"{node.Id}/*")),
        new("a node loses its network", (world, _, node) =>
        {
            Cut(world, $"{node.Id}/*");
            node.HasUplink = false;
        }),
        new("the site broker dies", (world, _, _) =>
        {
            world.Aggregator.Controller?.Disconnected();
            world.Nodes.ToList().ForEach(node => node.HasUplink = false);
        }),
        new("the aggregator dies", (world, _, _) => world.Aggregator.Kill()),
        new("the meter goes silent", (_, site, _) => site.MeterFault = MeterFault.Silent),
        new("the meter sticks", (_, site, _) => site.MeterFault = MeterFault.Stuck),
    ];

    /// <summary>Undoes any of the faults.</summary>
    public static void Repair(SimulatedFleet world, SimulatedSite site)
    {
        site.MeterFault = MeterFault.None;
        world.Network.Faults.RemoveAll(fault => fault.Cut);
        foreach (var node in world.Nodes)
        {
            node.HasUplink = true;
            node.Resume();
            if (node.Controller is null)
            {
                node.Start();
            }
            else if (!node.IsConnected)
            {
                node.Connect();
            }
        }

        if (world.Aggregator.Controller is null)
        {
            world.Aggregator.Start();
        }
        else if (world.Aggregator.Status is { Online: false })
        {
            world.Aggregator.Controller.Connected(world.Now);
        }
    }

    private static void Cut(SimulatedFleet world, string link) => world.Network.Faults.Add(new FaultSpec(link, Cut: true));
}
