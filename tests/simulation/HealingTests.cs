using Apportion.Consensus;
using Apportion.Simulation.Campaigns;

namespace Apportion.Simulation.Tests;

public sealed class HealingTests
{
    /// <summary>Time in transit is not taken off a lease.</summary>
    private const double TransitSeconds = 0.1;

    private const int UsualSeeds = 8;

    /// <summary>A restart races with the links that come back, and few seeds give the rarer orders.</summary>
    private const int RestartSeeds = 50;

    public static MatrixTheoryData<string, SolverKind> Scenarios =>
        new(FaultScenario.All.Select(scenario => scenario.Name), Enum.GetValues<SolverKind>());

    [Theory]
    [MemberData(nameof(Scenarios))]
    [InlineData("the entry node restarts", SolverKind.Ratio, RestartSeeds)]
    [InlineData("the entry node restarts", SolverKind.Sweep, RestartSeeds)]
    public void Whatever_the_fault_the_total_is_right_again_within_one_lease(string name, SolverKind solver, int seeds = UsualSeeds) =>
        Assert.All(Runs(name, solver, seeds), seen => Assert.InRange(seen.Recovery.TotalSeconds, 0, 30 + TransitSeconds));

    [Theory]
    [InlineData("a node is killed", 2)]
    [InlineData("the entry node is killed", 2)]
    [InlineData("the entry node restarts", 2, RestartSeeds)]
    [InlineData("a node loses power", 7)]
    [InlineData("the entry node loses power", 7)]
    public void A_node_that_dies_is_made_up_for_with_no_overshoot(string name, double seconds, int seeds = UsualSeeds) =>
        Assert.All(Runs(name, SolverKind.Ratio, seeds), seen =>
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
    public void An_isolated_entry_node_is_replaced_and_none_of_the_rest_dips(SolverKind solver) =>
        Assert.All(Enumerable.Range(0, 20), seed =>
    {
        var world = Worlds.Serving("4000", Worlds.Paper(new() { Solver = solver }), seed);
        var rest = world.Nodes.Where(node => node.Id != "n2").ToDictionary(node => node, node => node.ReferenceWatts);
        world.Network.Faults.Add(new("n2/*", Cut: true));

        Assert.False(world.RunUntil(() => rest.Any(node => node.Key.ReferenceWatts < node.Value - 0.5), TimeSpan.FromSeconds(40)));
        Assert.Equal(4000, rest.Keys.Sum(node => node.ReferenceWatts), 1.0);
        Assert.False(world["n2"].IsDispatching);

        world.Network.Faults.RemoveAt(1);
        world.Run(6);
        Assert.True(world["n2"].IsDispatching);
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);
    });

    [Fact]
    public void A_part_that_is_left_out_gets_no_more_time_however_slow_its_cycles_are()
    {
        var world = Worlds.Serving("4000");
        world.Network.Faults.AddRange(
            [new("n1/n2", DelayMs: 3000), new("n2/n3", DelayMs: 3000), new("n3/n4", Cut: true), new("n6/n1", Cut: true)]);
        world.Run(40);

        Assert.Equal([false, false, false, true, true, true], world.Nodes.Select(node => node.IsDispatching));
        Assert.NotEmpty(world["n1"].Controller!.Status!.Decision!.Entry);
    }

    [Theory]
    [InlineData(25)]
    [InlineData(100)]
    public void A_part_that_comes_back_does_not_serve_the_other_parts_lease_with_its_own_old_decision(double awaySeconds)
    {
        var world = Worlds.Serving("4000");
        world.Network.Faults.AddRange([new("n3/n4", Cut: true), new("n1/n2", Cut: true)]);
        world["n2"].HasUplink = world["n3"].HasUplink = false;
        world.Run(awaySeconds);
        world.Network.Faults.RemoveRange(1, 2);
        Assert.True(
            world.RunUntil(() => world["n2"].Controller!.DemandNumber == world["n4"].Controller!.DemandNumber, TimeSpan.FromSeconds(2)));
        world.Run(0.05);

        Assert.False(world.RunUntil(() => world["n3"].ReferenceWatts > 417, TimeSpan.FromSeconds(10)));
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);
    }

    [Fact]
    public void An_entry_node_whose_uplink_flaps_does_not_starve_a_slow_fleet()
    {
        var world = Worlds.Serving("4000");
        world.Network.Faults.Add(new("*", DelayMs: 400));
        var cycles = world.Invariants.Cycles;
        for (var flap = 0; flap < 20; flap++)
        {
            world["n2"].HasUplink = false;
            world.Hold(4000, seconds: 7);
            world["n2"].HasUplink = true;
            world.Hold(4000, seconds: 5);
        }

        Assert.True(world.Invariants.Cycles > cycles + 3);
        world.Hold(4000, seconds: 300);
        Assert.Equal(["n2"], world.Aggregator.Status!.Entry);
    }

    [Fact]
    public void A_lease_that_waited_out_a_pause_in_a_socket_revives_nothing()
    {
        var world = Worlds.Serving("4000");
        world["n2"].Pause();
        world.Run(3);
        world.Aggregator.Kill();
        world.Run(300);
        world["n2"].Resume();

        Assert.False(world.RunUntil(() => world.Nodes.Any(node => node.IsDispatching), TimeSpan.FromSeconds(40)));
    }

    private static IEnumerable<Disturbance> Runs(string name, SolverKind solver, int seeds = UsualSeeds) =>
        Enumerable.Range(0, seeds).Select(seed => FaultScenario.All.Single(scenario => scenario.Name == name).Run(solver, seed));
}
