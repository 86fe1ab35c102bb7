using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Campaigns;

/// <summary>Generators of random ratings and costs, beside the cheapest dispatch that one who knew them all could make.</summary>
public sealed class CostRun
{
    private static readonly TimeSpan Hop = TimeSpan.FromMilliseconds(20);

    private readonly TimeSpan crossing;
    private readonly ResourceSpec[] generators;

    /// <summary>Runs until every node serves a demand.</summary>
    /// <param name="costRatio">The dearest over the cheapest. Costs are spread evenly in their logarithm.</param>
    public CostRun(Topology topology, SolverKind solver, double costRatio, int seed)
    {
        var random = new Random(seed);
        var fleet = topology.ToFleet() with { Consensus = new() { Solver = solver }, Faults = [new("*", Hop.TotalMilliseconds)] };
        generators = [.. fleet.Nodes.Select(node => node.Resources[0] with
        {
            MaxWatts = random.Next(500, 10_000),
            CostPerKwh = 0.05 * Math.Pow(costRatio, random.NextDouble()),
        })];
        fleet = fleet with { Nodes = [.. fleet.Nodes.Zip(generators, (node, generator) => node with { Resources = [generator] })] };
        crossing = Hop * new FleetGraph(fleet.Nodes).HopsFrom(0).Max();
        World = new SimulatedFleet(fleet, seed, new() { Plants = false });

        var demandWatts = RangeWatts / 2;
        World.Aggregator.Play(demandWatts);
        World.RunUntil(() => IsServing(demandWatts) && World.Nodes.All(node => node.IsDispatching), TimeSpan.FromMinutes(10));
    }

    public SimulatedFleet World { get; }

    public double RangeWatts => generators.Sum(generator => generator.MaxWatts);

    /// <summary>Gives a new demand one crossing of the network, from the entry node to the furthest, and no longer.</summary>
    /// <returns>The cost over the least possible, and the miss of the total.</returns>
    public (double CostRatio, double MissWatts) Ask(double shareOfRange)
    {
        var demandWatts = shareOfRange * RangeWatts;
        World.Aggregator.Play(demandWatts);
        World.RunFor(crossing + (Hop / 10));
        var cost = World.Nodes.Zip(generators, (node, generator) => node.ReferenceWatts * generator.CostPerKwh).Sum();
        return (cost / LeastCost(demandWatts), Math.Abs(World.TotalReferenceWatts - demandWatts));
    }

    private bool IsServing(double demandWatts) => Math.Abs(World.TotalReferenceWatts - demandWatts) <= 2e-4 * demandWatts;

    private double LeastCost(double demandWatts)
    {
        var cost = 0.0;
        foreach (var generator in generators.OrderBy(generator => generator.CostPerKwh))
        {
            var watts = Math.Min(generator.MaxWatts, demandWatts);
            cost += watts * generator.CostPerKwh;
            demandWatts -= watts;
        }

        return cost;
    }
}
