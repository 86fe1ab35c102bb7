using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Simulation.Topologies;

/// <summary>A network of nodes without their resources.</summary>
/// <param name="Links">
/// Pairs of places in <paramref name="Ids"/>. A repeated link, or one from a node to itself, counts for nothing.
/// </param>
public sealed record Topology(string Name, IReadOnlyList<string> Ids, IReadOnlyList<(int From, int To)> Links)
{
    // The paper's Table II, so that a ring of six is its fleet at noon.
    private static readonly double[] RatingsWatts = [1500, 1000, 1000, 1200, 1500, 2000];

    /// <summary>What an edge list says of each link's delay and loss.</summary>
    public IReadOnlyList<FaultSpec> Faults { get; init; } = [];

    /// <summary>What a user should know of how an edge list was read.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public static Topology Ring(int count) =>
        Numbered("ring", count, Enumerable.Range(0, count).Select(node => (node, (node + 1) % count)));

    /// <summary>Rows of <paramref name="width"/> nodes, each linked to the next in its row and in its column.</summary>
    public static Topology Grid(int count, int width) => Numbered(
        "grid",
        count,
        Enumerable.Range(1, count - 1).Where(node => node % width > 0).Select(node => (node - 1, node))
            .Concat(Enumerable.Range(0, count).Skip(width).Select(node => (node - width, node))));

    /// <summary>A random tree, which keeps it in one piece, and as many random links again: four neighbours on average.</summary>
    public static Topology Random(int count, int seed)
    {
        var random = new Random(seed);
        return Numbered(
            "random",
            count,
            Enumerable.Range(1, count - 1)
                .SelectMany(node => new[] { (node, random.Next(node)), (random.Next(count), random.Next(count)) }));
    }

    /// <summary>Reads <c>ring:24</c>, <c>grid:100</c>, <c>grid:20x5</c>, <c>random:1000</c> or the path of an edge list.</summary>
    /// <param name="columns">The two columns of an edge list that hold a link's ends, where its header does not tell.</param>
    /// <exception cref="BadInputException">It is none of these.</exception>
    public static Topology Parse(string text, int seed, string? columns = null) => text.Split(':') switch
    {
        ["ring", var size] => Ring(Count(size)),
        ["random", var size] => Random(Count(size), seed),
        ["grid", var size] when size.Split('x') is [var width, var rows] => Grid(Count($"{Count(width) * Count(rows)}"), Count(width)),
        ["grid", var size] => Grid(Count(size), (int)Math.Ceiling(Math.Sqrt(Count(size)))),
        _ when File.Exists(text) => EdgeList.Load(text, columns),
        _ => throw new BadInputException(
            $"{Spelling.Quote(text)} is not a topology. Give ring:N, grid:N, grid:WxH, random:N or the path of an edge list."),
    };

    /// <summary>A fleet with a generator at each node, and demand entering at the first.</summary>
    public Fleet ToFleet()
    {
        var neighbours = Links.Where(link => link.From != link.To).ToLookup(link => link.From, link => Ids[link.To]);
        var nodes = Ids.Select((id, place) => new NodeSpec
        {
            Id = id,
            Neighbours = [.. neighbours[place]],
            Resources = [new() { Name = "gen", Kind = ResourceKind.Generator, MaxWatts = RatingsWatts[place % RatingsWatts.Length] }],
        });
        return new() { Name = Name, Nodes = FleetGraph.LinkBothWays([.. nodes]), Entry = [Ids[0]], Faults = Faults };
    }

    private static Topology Numbered(string name, int count, IEnumerable<(int, int)> links) =>
        new(name, [.. Enumerable.Range(1, count).Select(number => $"n{number}")], [.. links]);

    private static int Count(string text) => int.TryParse(text, out var count) && count is >= 1 and <= Limits.Nodes
        ? count
        : throw new BadInputException($"{Spelling.Quote(text)} is not a number of nodes. Give a whole number from 1 to {Limits.Nodes}.");
}
