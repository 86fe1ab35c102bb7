using Apportion.Consensus.Demands;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Chooses the entry nodes, at which the demand enters the fleet.</summary>
/// <remarks>
/// Each partition of a split fleet serves the share of its own entry nodes. With a demand of 6000 W and one entry node on each side of a
/// split, each side would aim at 3000 W, even if one can give only 1000 W. So all entry nodes are kept in one partition: the one with the
/// widest range of power. If no configured entry node is in it, another of its nodes stands in.
/// </remarks>
internal static class EntrySelection
{
    /// <summary>Another partition needs this many times the range before the demand moves, or clouds would move it to and fro.</summary>
    private const double Hysteresis = 1.05;

    /// <summary>Each change of entry nodes reopens the cycle, so one that was away is used again only after this long online.</summary>
    private static readonly TimeSpan FailbackDelay = TimeSpan.FromMinutes(5);

    /// <returns>Null if no node is online.</returns>
    public static Partition? ServingPartition(FleetTopology topology, IReadOnlyList<string> current) =>
        topology.Partitions.MaxBy(partition =>
        {
            var servesNow = current.Any(partition.Contains);
            var weightedRangeWatts = servesNow ? partition.RangeWatts * Hysteresis : partition.RangeWatts;
            return (weightedRangeWatts, partition.Nodes.Count, servesNow);
        });

    /// <summary>The configured entry nodes in the partition; failing those, the present stand-in; failing that, a new one.</summary>
    public static string[] EntryNodes(
        Partition partition, IReadOnlyList<string> configured, IReadOnlyList<string> current, Func<string, TimeSpan> onlineFor)
    {
        var surviving = current.FirstOrDefault(partition.Contains);
        string[] eligible = [.. configured.Where(partition.Contains).Where(IsEligible).Take(Demand.MaxEntryNodes)];
        if (eligible.Length > 0)
        {
            return eligible;
        }

        return [surviving ?? BestConnected(partition)];

        // When no entry node survives, the cycle reopens anyway, so there is nothing to wait for.
        bool IsEligible(string node) => surviving is null || current.Contains(node) || onlineFor(node) >= FailbackDelay;
    }

    private static string BestConnected(Partition partition) => partition.Nodes
        .OrderByDescending(node => node.Value.Neighbours.Count(link => link.State == LinkState.Up))
        .ThenBy(node => node.Key, StringComparer.Ordinal)
        .First().Key;
}
