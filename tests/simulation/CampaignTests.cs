using Apportion.Consensus;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests;

public sealed class CampaignTests
{
    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void No_run_of_faults_leads_to_a_wrong_decision_and_every_fleet_heals(SolverKind solver) =>
        Assert.All(Enumerable.Range(0, 400), seed =>
    {
        var run = FaultRun.Of(seed, solver);
        Assert.True(run.Violations.Count == 0, $"Seed {seed}:\n{string.Join('\n', run.Story.Concat(run.Violations))}");
    });

    [Fact]
    public void A_cycle_whose_id_comes_again_after_a_false_counter_is_judged_as_a_new_one() =>
        Assert.Empty(FaultRun.Of(1818, SolverKind.Sweep).Violations);

    [Theory]
    [InlineData(Sabotage.NoBootId, "twice")]
    [InlineData(Sabotage.SmallDiameter, "misses the closed form")]
    [InlineData(Sabotage.NoRunningSums, "misses the closed form")]
    [InlineData(Sabotage.NoBands, "misses the closed form")]
    public void A_protocol_that_is_broken_on_purpose_is_caught(Sabotage sabotage, string complaint) => Assert.Contains(
        Enumerable.Range(0, 50).SelectMany(seed => FaultRun.Of(seed, SolverKind.Ratio, sabotage).Violations),
        violation => violation.Contains(complaint, StringComparison.Ordinal));

    [Fact]
    public void A_seed_gives_the_same_run_every_time() =>
        Assert.Equivalent(FaultRun.Of(7, SolverKind.Ratio), FaultRun.Of(7, SolverKind.Ratio), strict: true);

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void On_any_connected_graph_and_offers_each_reference_is_that_of_theorem_3_1(SolverKind solver) =>
        Assert.All(Enumerable.Range(0, 200), seed =>
    {
        var random = new Random(seed);
        var fleet = RandomFleet.Draw(random, solver);
        var world =
            new SimulatedFleet(fleet with { Consensus = fleet.Consensus with { Tolerance = 1e-6 } }, seed, new() { Plants = false });
        var demandWatts = random.Next(-5000, 20_000);
        world.Aggregator.Play(demandWatts);
        world.Run(8);

        var total = world.Nodes.Select(node => node.Controller!.Offer).Aggregate((a, b) => a + b);
        Assert.All(world.Nodes, node => Assert.Equal(total.ShareOf(node.Controller!.Offer, demandWatts), node.ReferenceWatts, 0.1));
        Assert.Equal(Math.Clamp(demandWatts, total.FloorWatts, total.MaxWatts), world.TotalReferenceWatts, 0.1);
    });
}
