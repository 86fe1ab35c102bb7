using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Tests;

public sealed class ScaleTests
{
    [Fact]
    public void Sweep_on_10000_nodes_is_exact_and_takes_three_and_a_half_crossings_at_most_and_a_new_demand_takes_one()
    {
        var run = new ScaleRun(Topology.Random(10_000, seed: 1));

        Assert.InRange(run.MoveOffer(700), 1, 3.5);
        Assert.Equal(run.DemandWatts, run.World.TotalReferenceWatts, 0.01);
        Assert.Equal(1, run.Ask(0.8), 0.01);
        Assert.Empty(run.World.Invariants.Violations);
    }

    [Theory]
    [InlineData(SolverKind.Sweep, 400, 20, 6)]
    [InlineData(SolverKind.Ratio, 9, 3, 6)]
    public void A_fleet_in_which_every_offer_moves_all_the_time_still_gets_decisions(SolverKind solver, int nodes, int width, int decisions)
    {
        var fleet = Topology.Grid(nodes, width).ToFleet() with { Consensus = new() { Solver = solver }, Faults = [Worlds.Radio] };
        var (world, random) = (new SimulatedFleet(fleet, seed: 1, new() { Plants = false }), new Random(1));
        var decided = world.Nodes.ToDictionary(node => node, _ => 0);
        world.Aggregator.Play(400 * nodes);
        world.Every(TimeSpan.FromMilliseconds(100), () =>
        {
            foreach (var node in world.Nodes)
            {
                world.Set(node.Id, "gen", new ResourceUpdate(MaxW: random.Next(800, 1000)));
            }
        });
        world.Run(6);
        world.Decided += (node, _) => decided[node]++;
        world.Run(15);

        Assert.InRange(decided.Values.Min(), decisions, int.MaxValue);
        Assert.All(world.Nodes, node => Assert.True(node.IsDispatching));
    }
}
