using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Checking;

/// <summary>Checks what the fleet dispatches, also during faults, against the leases that the aggregator really gave.</summary>
internal sealed class LeaseChecker
{
    /// <summary>Above this the demand is being served more than once, at any tolerance.</summary>
    private const double MaxTotalShare = 1.05;

    /// <summary>What late messages and a short pause can add to a lease.</summary>
    private static readonly TimeSpan TransitAllowance = TimeSpan.FromSeconds(15);

    private readonly SimulatedFleet world;
    private readonly Dictionary<long, TimeSpan> deadlines = [];
    private TimeSpan servedOnceAt;

    private LeaseChecker(SimulatedFleet world) => this.world = world;

    public static void Attach(SimulatedFleet world)
    {
        var checker = new LeaseChecker(world);
        world.Network.Published += checker.Hear;
        world.Every(TimeSpan.FromSeconds(0.5), checker.Check);
    }

    private void Hear(Publication publication)
    {
        if (publication.Delivery == Delivery.Expiring && Json.TryDecode<DemandLease>(publication.Payload, out var lease))
        {
            deadlines[lease.Number] = world.Now + lease.ToDemand().TimeLeft;
        }
    }

    private void Check()
    {
        if (world.Invariants.ExcusesFalseMessages)
        {
            servedOnceAt = world.Now;
            return;
        }

        var share = 0.0;
        foreach (var node in world.Nodes.Where(node => node.IsDispatching))
        {
            share += node.Controller!.Dispatch.DemandShare;
            if (world.Now > deadlines.GetValueOrDefault(node.Controller.DemandNumber) + TransitAllowance)
            {
                world.Invariants.Report($"{node.Id} serves a demand whose lease has ended.");
            }
        }

        servedOnceAt = share <= MaxTotalShare ? world.Now : servedOnceAt;
        if (world.Now > servedOnceAt + world.Fleet.Lease + TransitAllowance)
        {
            world.Invariants.Report($"the demand has been served more than once ({share:F2} times now) for longer than a lease.");
        }
    }
}
