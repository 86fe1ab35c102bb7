using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Fleets;

/// <summary>Finds a fault with times that makes a link better in some way, although it was written to make it worse.</summary>
/// <remarks>
/// Faults do not add up. So a loss of 2 % from 20 s on also takes away the 40 ms that the link had, and cycles get faster under it.
/// </remarks>
internal static class HiddenFaults
{
    /// <summary>Each fault, at each time, costs a search of all links.</summary>
    private const int MaxLookedAt = 20;

    /// <summary>A note on the first such fault, or none.</summary>
    public static IEnumerable<string> Notes(Fleet fleet)
    {
        var starts = fleet.Faults.Select(fault => fault.Period.At).Distinct().Order().ToList();
        var notes =
            from timed in fleet.Faults.Index().Where(entry => CanHide(entry.Item)).Take(MaxLookedAt)
            let earlier = new FaultIndex(fleet.Faults.Take(timed.Index))
            from time in starts.Where(timed.Item.Period.Contains).Take(MaxLookedAt)
            from node in fleet.Nodes
            from neighbour in node.Neighbours
            where timed.Item.Matches(node.Id, neighbour)
            from key in KeysOf(earlier.On(node.Id, neighbour, time)).Except(KeysOf(timed.Item))
            select $"At {time.TotalSeconds} s, the fault on \"{timed.Item.Link}\" takes away the '{key}' of the link from {node.Id} to "
                + $"{neighbour}, because only the last fault on a link counts. To keep it, repeat it in that entry.";
        return notes.Take(1);
    }

    // One that sets nothing is meant to heal, and one that passes nothing leaves nothing to keep.
    private static bool CanHide(FaultSpec fault) => fault is { Period.IsAlways: false, PassesNothing: false } && KeysOf(fault).Any();

    private static IEnumerable<string> KeysOf(FaultSpec? fault)
    {
        (string Key, bool IsSet)[] keys =
        [
            ("cut", fault?.Cut == true),
            ("delay_ms", fault?.DelayMs > 0),
            ("jitter_ms", fault?.JitterMs > 0),
            ("loss", fault?.Loss > 0),
            ("late", fault?.Late > 0),
            ("duplicate", fault?.Duplicate > 0),
        ];
        return keys.Where(key => key.IsSet).Select(key => key.Key);
    }
}
