using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Campaigns;

/// <summary>A large fleet with <c>sweep</c> on links of a fixed delay, so that its times can be told in crossings of the network.</summary>
public sealed class ScaleRun
{
    private static readonly TimeSpan Hop = TimeSpan.FromMilliseconds(20);

    private readonly TimeSpan crossing;
    private readonly double maxWatts;

    /// <summary>Runs until the fleet serves half of what it can give.</summary>
    public ScaleRun(Topology topology)
    {
        var fleet = topology.ToFleet() with { Consensus = new() { Solver = SolverKind.Sweep }, Faults = [new("*", Hop.TotalMilliseconds)] };
        crossing = Hop * new FleetGraph(fleet.Nodes).HopsFrom(0).Max();
        maxWatts = fleet.Nodes.Sum(node => node.Resources[0].MaxWatts);
        World = new SimulatedFleet(fleet, seed: 1, new() { Plants = false });
        Ask(0.5);
    }

    public SimulatedFleet World { get; }

    public double DemandWatts { get; private set; }

    /// <returns>The crossings, from the entry node to the furthest, until the total is right.</returns>
    public double Ask(double shareOfMax)
    {
        World.Aggregator.Play(DemandWatts = shareOfMax * maxWatts);
        return CrossingsUntil(() => Math.Abs(World.TotalReferenceWatts - DemandWatts) < 0.01);
    }

    /// <returns>The crossings from a change in the entry node's offer until every node has decided the cycle that it opens.</returns>
    public double MoveOffer(double watts)
    {
        var undecided = World.Nodes.Count;
        void Count(SimulatedNode node, CycleDecided cycle) => undecided--;
        World.Decided += Count;
        World.Set(World.Nodes[0].Id, "gen", new ResourceUpdate(MaxW: watts));
        var crossings = CrossingsUntil(() => undecided == 0);
        World.Decided -= Count;
        return crossings;
    }

    private double CrossingsUntil(Func<bool> done)
    {
        var start = World.Now;
        return World.RunUntil(done, TimeSpan.FromSeconds(20) + (20 * crossing)) ? (World.Now - start) / crossing : double.NaN;
    }
}
