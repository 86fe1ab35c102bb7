using Apportion.Consensus.Demands;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Each part of a split fleet serves its own entry nodes' share, so all of them are kept in one part: the largest.</summary>
internal static class EntryChoice
{
    /// <summary>How much more capacity another part needs before the demand moves there. Without this, clouds would move it to and fro.</summary>
    private const double Hysteresis = 1.05;

    public static Part? ServingPart(Census census, IReadOnlyList<string> current) => census.Parts.MaxBy(part =>
    {
        var serves = current.Any(part.Nodes.ContainsKey);
        return (part.RangeWatts * (serves ? Hysteresis : 1), part.Nodes.Count, serves);
    });

    /// <summary>The configured entry nodes that are in the part; failing those, the stand-in named before; failing that, a new one.</summary>
    public static string[] Within(Part part, IReadOnlyList<string> configured, IReadOnlyList<string> current)
    {
        string[] present = [.. configured.Where(part.Nodes.ContainsKey).Take(Demand.MaxEntryNodes)];
        return present.Length > 0 ? present : [current.FirstOrDefault(part.Nodes.ContainsKey) ?? BestConnected(part)];
    }

    private static string BestConnected(Part part) => part.Nodes
        .OrderByDescending(node => node.Value.Neighbours.Count(link => link.State == LinkState.Up))
        .ThenBy(node => node.Key, StringComparer.Ordinal)
        .First().Key;
}
