using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Simulation.Campaigns;

/// <summary>Costs and charges for a random fleet: equal, close, negative and unknown ones among them.</summary>
public static class RandomBands
{
    public static Fleet AddTo(Fleet fleet, Random random) => fleet with
    {
        Sharing = random.Pick(Sharing.Rating, Sharing.Endurance, Sharing.Endurance),
        Nodes = [.. fleet.Nodes.Select(node => node with { Resources = [.. node.Resources.Select(spec => AddTo(spec, random))] })],
    };

    /// <summary>A new cost for anything that is controlled, and a new charge for a battery.</summary>
    internal static ResourceUpdate Update(ResourceSpec resource, Random random) => new()
    {
        CostPerKwh = Cost(random),
        SocPercent = resource.Kind == ResourceKind.Battery ? 100 * random.NextDouble() : null,
    };

    private static ResourceSpec AddTo(ResourceSpec resource, Random random) => resource.Kind switch
    {
        ResourceKind.Load => resource,
        ResourceKind.Battery => resource with
        {
            CostPerKwh = random.Pick(0, 0, Cost(random)),
            CapacityWattHours = random.Pick<double?>(null, 5000, 5000, 30_000),
            ReservePercent = random.Pick(0, 20),
        },
        _ => resource with { CostPerKwh = Cost(random) },
    };

    private static double Cost(Random random) => random.Pick(0, -0.05, 0.3, 0.301, 0.31, random.NextDouble());
}
