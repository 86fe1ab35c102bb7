namespace Apportion.Contracts.Fleets;

/// <summary>Gives PV a fallback that keeps the export limits with no aggregator, no meter and no load.</summary>
/// <remarks>
/// Arrays of 12,000 W and 4000 W stand behind a limit of 3680 W. Left to themselves they would export all the sun, so they fall back to
/// 2760 W and 920 W. Whatever else gives power in fallback comes off the limit first. A node's own limit is shared in the same way, and
/// the lower share counts.
/// </remarks>
public static class FallbackShares
{
    public static Fleet WithFallbackShares(this Fleet fleet)
    {
        var siteShare = ShareOf(fleet.Grid.ExportLimitWatts, fleet.Nodes.SelectMany(node => node.Resources));
        return fleet with { Nodes = [.. fleet.Nodes.Select(node => WithShare(node, siteShare))] };
    }

    private static NodeSpec WithShare(NodeSpec node, double siteShare)
    {
        var share = Math.Min(siteShare, ShareOf(node.ExportLimitWatts, node.Resources));
        if (share >= 1)
        {
            return node;
        }

        return node with { Resources = [.. node.Resources.Select(Limited)] };

        ResourceSpec Limited(ResourceSpec resource) =>
            TakesShare(resource) ? resource with { FallbackWatts = Math.Max(resource.MinWatts, share * resource.MaxWatts) } : resource;
    }

    /// <summary>The fraction of its rating that each array may give.</summary>
    private static double ShareOf(double? limitWatts, IEnumerable<ResourceSpec> resources)
    {
        var byKind = resources.ToLookup(TakesShare);
        var ratedWatts = byKind[true].Sum(resource => resource.MaxWatts);
        if (limitWatts is not { } limit || ratedWatts == 0)
        {
            return 1;
        }

        return Math.Max(0, limit - byKind[false].Sum(resource => resource.MaxFallbackWatts)) / ratedWatts;
    }

    private static bool TakesShare(ResourceSpec resource) => resource is { Kind: ResourceKind.Pv, Curtail: true, FallbackWatts: null };
}
