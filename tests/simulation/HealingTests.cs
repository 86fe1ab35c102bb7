using Apportion.Consensus;
using Apportion.Simulation.Campaigns;

namespace Apportion.Simulation.Tests;

public sealed class HealingTests
{
    /// <summary>Time in transit is not taken off a lease.</summary>
    private const double TransitSeconds = 0.1;

    public static MatrixTheoryData<string, SolverKind> Drills => new(Drill.All.Select(drill => drill.Name), Enum.GetValues<SolverKind>());

    [Theory]
    [MemberData(nameof(Drills))]
    public void Whatever_the_fault_the_total_is_right_again_within_one_lease(string name, SolverKind solver) =>
        Assert.All(Runs(name, solver), seen => Assert.InRange(seen.Recovery.TotalSeconds, 0, 30 + TransitSeconds));

    [Theory]
    [InlineData("a node is killed", 2)]
    [InlineData("the entry node is killed", 2)]
    [InlineData("the entry node restarts", 2)]
    [InlineData("a node loses power", 7)]
    [InlineData("the entry node loses power", 7)]
    public void A_node_that_dies_is_made_up_for_with_no_overshoot(string name, double seconds) => Assert.All(Runs(name, SolverKind.Ratio), seen =>
    {
        Assert.InRange(seen.Recovery.TotalSeconds, 0.01, seconds);
        Assert.InRange(seen.OvershootWatts, 0, 1);
    });

    [Theory]
    [InlineData("a link is cut")]
    [InlineData("the entry node loses its uplink")]
    [InlineData("the aggregator is down for 20 s")]
    public void Some_faults_do_not_disturb_power_at_all(string name) =>
        Assert.All(Runs(name, SolverKind.Ratio), seen => Assert.InRange(Math.Max(seen.OvershootWatts, seen.DipWatts), 0, 1));

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void An_isolated_entry_node_is_replaced_and_none_of_the_rest_dips(SolverKind solver) => Assert.All(Enumerable.Range(0, 20), seed =>
    {
        var world = Worlds.Serving("4000", Worlds.Paper(new() { Solver = solver }), seed);
        var rest = world.Nodes.Where(node => node.Id != "n2").ToDictionary(node => node, node => node.ReferenceWatts);
        world.Network.Faults.Add(new("n2/*", Cut: true));

        Assert.False(world.RunUntil(() => rest.Any(node => node.Key.ReferenceWatts < node.Value - 0.5), TimeSpan.FromSeconds(40)));
        Assert.Equal(4000, rest.Keys.Sum(node => node.ReferenceWatts), 1.0);
        Assert.False(world["n2"].IsDispatching);

        world.Network.Faults.RemoveAt(1);
        world.Run(6);
        Assert.Equal(["n2"], world.Aggregator.Status!.Entry);
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);
    });

    [Fact]
    public void A_part_that_is_left_out_gets_no_more_time_however_slow_its_cycles_are()
    {
        var world = Worlds.Serving("4000");
        world.Network.Faults.AddRange([new("n1/n2", DelayMs: 3000), new("n2/n3", DelayMs: 3000), new("n3/n4", Cut: true), new("n6/n1", Cut: true)]);
        world.Run(40);

        Assert.Equal([false, false, false, true, true, true], world.Nodes.Select(node => node.IsDispatching));
        Assert.NotEmpty(world["n1"].Controller!.Status!.Decision!.Entry);
    }

    private static IEnumerable<Disturbance> Runs(string name, SolverKind solver) =>
        Enumerable.Range(0, 8).Select(seed => Drill.All.Single(drill => drill.Name == name).Run(solver, seed));
}
