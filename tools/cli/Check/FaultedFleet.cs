using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Check;

/// <summary>What a fleet file's faults leave of its graph.</summary>
internal sealed class FaultedFleet
{
    /// <summary>Each costs a search of the whole graph.</summary>
    private const int MaxTimesLookedAt = 100;

    private readonly Fleet fleet;
    private readonly List<NodeSpec[]> parts;

    public FaultedFleet(Fleet fleet)
    {
        this.fleet = fleet;
        var lasting = fleet with
        {
            Faults = [.. fleet.Faults.Where(fault => fault.Period.IsAlways)],
            NodeFaults = [.. fleet.NodeFaults.Where(fault => fault.Period.IsAlways)],
        };
        parts = PartsAt(lasting, TimeSpan.Zero);
        var nodes = parts.MaxBy(part => part.Length) ?? [fleet.Nodes[0] with { Neighbours = [] }];
        LargestPart = lasting with { Nodes = nodes, Entry = [.. fleet.Entry.Intersect(nodes.Select(node => node.Id))], NodeFaults = [] };
    }

    /// <summary>Under the faults that have no times, and without the links and nodes that those take away.</summary>
    public Fleet LargestPart { get; }

    /// <summary>If so, <see cref="LargestPart"/> is one node that stands in for the fleet, and says nothing about it.</summary>
    public bool IsAllDown => parts.Count == 0;

    public IEnumerable<string> Notes()
    {
        var linksLost = (fleet.Nodes.Sum(node => node.Neighbours.Count) - parts.Sum(part => part.Sum(node => node.Neighbours.Count))) / 2;
        if (IsAllDown)
        {
            yield return "The file's faults keep every node down, so it has no diameter, cycle or resilience.";
        }
        else if (parts.Count > 1)
        {
            yield return $"The file's faults split the fleet into {parts.Count} parts, so it never agrees as a whole. "
                + $"The diameter, the cycle and the resilience are those of the largest, of {Plural.Of(LargestPart.Nodes.Count, "node")}.";
        }
        else if (linksLost > 0)
        {
            yield return $"The file's faults take away {Plural.Of(linksLost, "link")}. "
                + "The diameter, the cycle and the resilience are those of what is left.";
        }

        var timed = fleet.FaultPeriods.Where(period => !period.IsAlways).ToList();
        if (timed.Count > 0)
        {
            yield return $"The figures leave out {Plural.Of(timed.Count, "fault")} with times: 'apportion simulate' plays those.";
        }

        var splits = timed.SelectMany(period => period.Edges).Distinct().Order().Take(MaxTimesLookedAt)
            .Select(time => (Time: time, Parts: PartsAt(fleet, time).Count))
            .Where(moment => moment.Parts > Math.Max(1, parts.Count));
        foreach (var (time, count) in splits.Take(1))
        {
            yield return $"At {time.TotalSeconds} s, the faults split the fleet into {count} parts.";
        }
    }

    /// <summary>A link is up only while messages pass both ways.</summary>
    private static List<NodeSpec[]> PartsAt(Fleet fleet, TimeSpan time)
    {
        var faults = new FaultIndex(fleet.Faults);
        var down = fleet.NodeFaults.Where(fault => fault.Period.Contains(time)).Select(fault => fault.Node).ToHashSet();
        bool Passes(string from, string to) => !down.Contains(to) && faults.On(from, to, time) is not { PassesNothing: true };

        List<NodeSpec> nodes =
        [
            .. fleet.Nodes.Where(node => !down.Contains(node.Id))
                .Select(node => node with { Neighbours = [.. node.Neighbours.Where(id => Passes(node.Id, id) && Passes(id, node.Id))] }),
        ];
        return [.. new FleetGraph(nodes).Pieces().Select(piece => piece.Order().Select(place => nodes[place]).ToArray())];
    }
}
