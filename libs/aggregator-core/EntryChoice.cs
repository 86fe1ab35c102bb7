using Apportion.Consensus.Demands;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Each part of a split fleet serves its own entry nodes' share, so all of them are kept in one part: the largest.</summary>
internal static class EntryChoice
{
    /// <summary>
    /// How much more capacity another part needs before the demand moves there. Without this, clouds would move it to and fro.
    /// </summary>
    private const double Hysteresis = 1.05;

    /// <summary>Each change of entry nodes reopens the cycle, so one that was away must first show that it has come back to stay.</summary>
    private static readonly TimeSpan Probation = TimeSpan.FromMinutes(5);

    public static Part? ServingPart(Census census, IReadOnlyList<string> current) => census.Parts.MaxBy(part =>
    {
        var serves = current.Any(part.Nodes.ContainsKey);
        return (part.RangeWatts * (serves ? Hysteresis : 1), part.Nodes.Count, serves);
    });

    /// <summary>
    /// The configured entry nodes that are in the part; failing those, the stand-in named before; failing that, a new one.
    /// </summary>
    public static string[] Within(
        Part part, IReadOnlyList<string> configured, IReadOnlyList<string> current, Func<string, TimeSpan> liveFor)
    {
        var kept = current.FirstOrDefault(part.Nodes.ContainsKey);
        string[] present =
        [
            .. configured.Where(
                node => part.Nodes.ContainsKey(node) && (kept is null || current.Contains(node) || liveFor(node) >= Probation))
                .Take(Demand.MaxEntryNodes),
        ];
        return present.Length > 0 ? present : [kept ?? BestConnected(part)];
    }

    private static string BestConnected(Part part) => part.Nodes
        .OrderByDescending(node => node.Value.Neighbours.Count(link => link.State == LinkState.Up))
        .ThenBy(node => node.Key, StringComparer.Ordinal)
        .First().Key;
}
