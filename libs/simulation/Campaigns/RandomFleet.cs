using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>
/// Small, awkward fleets: one node, no range at all, minima that are negative or equal to the maxima, loads, last resorts.
/// </summary>
public static class RandomFleet
{
    public const int MaxNodes = 8;

    public static Fleet Draw(Random random, SolverKind solver)
    {
        var count = random.Next(1, MaxNodes + 1);
        var nodes = Enumerable.Range(0, count).Select(index => Node(random, index)).ToList();
        return new Fleet
        {
            Name = "random",
            Nodes = FleetGraph.LinkBothWays(nodes),
            Entry = [.. random.GetItems<NodeSpec>([.. nodes], random.Next(3)).Select(node => node.Id).Distinct()],
            Consensus = Settings(random, solver),
        };
    }

    /// <summary>The node after <paramref name="index"/> others, linked to one or two of them.</summary>
    internal static NodeSpec Node(Random random, int index) => new()
    {
        Id = $"n{index}",
        Neighbours = [.. Enumerable.Range(0, index == 0 ? 0 : random.Next(1, 3)).Select(_ => $"n{random.Next(index)}").Distinct()],
        Resources = [.. Enumerable.Range(0, random.Next(4)).Select(number => Resource(random, $"r{number}"))],
    };

    internal static ConsensusSettings Settings(Random random, SolverKind solver) => new()
    {
        Solver = solver,
        MaxDelay = random.Pick(0, 0, 1, 3),
        Tolerance = random.Pick(1e-2, 1e-4),
        Dispatch = random.Pick(DispatchMode.Early, DispatchMode.Early, DispatchMode.AfterCycle),
    };

    internal static T Pick<T>(this Random random, params ReadOnlySpan<T> choices) => choices[random.Next(choices.Length)];

    private static ResourceSpec Resource(Random random, string name)
    {
        var watts = Math.Round(5000 * random.NextDouble());
        var resource = new ResourceSpec { Name = name, Kind = ResourceKind.Generator, MaxWatts = watts, StaleAfter = TimeSpan.FromDays(1) };
        return random.Next(7) switch
        {
            0 => resource with { Kind = ResourceKind.Pv, Curtail = random.Next(3) > 0 },
            1 => resource with { Kind = ResourceKind.Battery, MinWatts = -Math.Round(3000 * random.NextDouble()) },
            2 => resource with { Kind = ResourceKind.Load, MaxWatts = 0, LoadWatts = watts / 2 },
            3 => resource with { MinWatts = random.Pick(watts, watts / 4) },
            4 => resource with { Priority = 4 },
            _ => resource,
        };
    }
}
