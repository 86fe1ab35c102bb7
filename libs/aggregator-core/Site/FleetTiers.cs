using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Site;

/// <summary>What the whole fleet gives with each tier full, as the nodes last decided it.</summary>
/// <param name="Tier1Watts">All PV is used, and batteries and flexible loads take all that they can.</param>
/// <param name="Tier2Watts">All PV is used, and nothing charges or discharges.</param>
/// <param name="Tier3Watts">All but the last resort gives its most.</param>
internal sealed record FleetTiers(double FloorWatts, double Tier1Watts, double Tier2Watts, double Tier3Watts, double Tier4Watts)
{
    public WattRange Reach => new(FloorWatts, Tier4Watts);

    /// <summary>Null if no node has a decision in which an entry node took part.</summary>
    public static FleetTiers? Of(Partition serving)
    {
        // A node reports at once when a decision moves its reference, so the latest decision may be with any of them.
        var latest = serving.Nodes.Values.Select(node => node.Decision).Where(decision => decision?.TiersW is not null).MaxBy(CounterOf);
        return latest?.TiersW is [var floor, var first, var second, var third, var fourth]
            ? new(floor, first, second, third, fourth)
            : null;
    }

    /// <summary>A cycle's id begins with its counter.</summary>
    private static long CounterOf(DecisionStatus? decision)
    {
        var id = decision?.Cycle ?? "";
        var digits = id.TakeWhile(char.IsAsciiDigit).Count();
        return long.TryParse(id.AsSpan(0, digits), out var counter) ? counter : 0;
    }
}
