using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests;

public sealed class PaperFleetTests
{
    public static MatrixTheoryData<SolverKind, DispatchMode> Modes => new(Enum.GetValues<SolverKind>(), Enum.GetValues<DispatchMode>());

    [Theory]
    [MemberData(nameof(Modes))]
    public void The_papers_demand_is_shared_as_its_theorem_says_by_day_by_night_and_out_of_reach(SolverKind solver, DispatchMode dispatch)
    {
        var world = Worlds.Serving("7000", Worlds.Paper(new() { Solver = solver, Dispatch = dispatch }));
        Expect(0, 1250, 1000, 833.33, 1000, 1250, 1666.67);

        world.Aggregator.Submit("400");
        Expect(0, 0, 400, 0, 0, 0, 0);

        world.Aggregator.Submit("9000");
        Expect(800, 1500, 1000, 1000, 1200, 1500, 2000);

        world.Aggregator.Submit("-500");
        Expect(-500, 0, 0, 0, 0, 0, 0);

        world.Aggregator.Submit("7 kW");
        world.Set("n2", "roof", new(0));
        Expect(0, 1458.33, 0, 972.22, 1166.67, 1458.33, 1944.44);

        void Expect(double shortfallWatts, params double[] watts)
        {
            world.Run(6);
            Assert.All(world.Nodes.Zip(watts), pair => Assert.Equal(pair.Second, pair.First.ReferenceWatts, 0.2));
            Assert.Equal(watts.Sum(), world.Aggregator.Status!.ReferenceW!.Value, 1.0);
            Assert.Equal(watts.Sum(), world.Aggregator.Status.MeasuredW!.Value, 1.0);
            Assert.Equal(shortfallWatts, world.Aggregator.Status.ShortfallW);
        }
    }

    [Theory]
    [InlineData(SolverKind.Ratio, 0)]
    [InlineData(SolverKind.Ratio, 3)]
    [InlineData(SolverKind.Sweep, 0)]
    public void Through_the_papers_day_on_a_bad_network_the_total_never_leaves_7000_W_by_10(SolverKind solver, int maxDelay)
    {
        var fleet =
            Worlds.Paper(new() { Solver = solver, MaxDelay = maxDelay }) with { Faults = [Worlds.Radio with { Loss = 0.05, Late = 0.01 }] };
        var world = new SimulatedFleet(fleet, seed: 1, new() { Plants = false });
        world.Aggregator.Play(7000);
        world.Every(TimeSpan.FromSeconds(1), () =>
            world.Set("n2", "roof", new(1000 * Math.Clamp(Math.Min(world.Now.TotalHours, 8 - world.Now.TotalHours) / 3, 0, 1))));
        Assert.True(world.RunUntil(() => world.Nodes.All(node => node.IsDispatching), TimeSpan.FromMinutes(1)));

        var worstWatts = Math.Abs(world.TotalReferenceWatts - 7000);
        world.ReferenceChanged += _ => worstWatts = Math.Max(worstWatts, Math.Abs(world.TotalReferenceWatts - 7000));
        world.Run((TimeSpan.FromHours(8) - world.Now).TotalSeconds);

        TestContext.Current.SendDiagnosticMessage(
            $"{solver}, max_delay {maxDelay}: worst {worstWatts:F2} W in {world.Invariants.Cycles} cycles");
        Assert.InRange(worstWatts, 0, 10);
    }

    [Fact]
    public void At_the_papers_worst_delays_a_slow_cycle_is_healthy_and_nobody_falls_back()
    {
        var world =
            new SimulatedFleet(Worlds.Paper(new() { MaxDelay = 3 }) with { Faults = [new("*", DelayMs: 2900, JitterMs: 100)] }, seed: 1);
        world.Aggregator.Submit("7000");
        Assert.True(world.RunUntil(() => Math.Abs(world.TotalReferenceWatts - 7000) < 1, TimeSpan.FromMinutes(5)));

        world.Hold(7000, seconds: 600);
        Assert.InRange(world.Invariants.Cycles, 3, 30);

        // Nor is it a stall when one such cycle is dropped late.
        var cycles = world.Invariants.Cycles;
        world.Network.Faults.Add(new("*", DelayMs: 4000));
        world.RunUntil(() => world.Invariants.Cycles > cycles, TimeSpan.FromMinutes(5));
        world.Hold(7000, seconds: 150);
        world.Network.Faults.Add(new("n4/n5", Cut: true));
        world.Hold(7000, seconds: 300);
    }

    [Fact]
    public void A_node_holds_its_promise_from_its_own_battery_while_a_load_step_is_being_decided()
    {
        var fleet = Worlds.Paper();
        ResourceSpec[] home =
        [
            new() { Name = "store", Kind = ResourceKind.Battery, MinWatts = -3000, MaxWatts = 3000 },
            new() { Name = "house", Kind = ResourceKind.Load, LoadWatts = 200 },
        ];
        var world = Worlds.Serving("4000", fleet with { Nodes = [fleet.Nodes[0] with { Resources = home }, .. fleet.Nodes.Skip(1)] });
        world.Set("n1", "house", new(900));
        world.Hold(4000, seconds: 0.5);

        world.Run(5);
        Assert.Equal(4000, world.TotalReferenceWatts, 1.0);
        Assert.Equal(3000.0 * (4000 + 900 - 1000) / 8700, world["n1"].Controller!.Setpoints[0].Watts, 0.5);
    }

    [Fact]
    public void A_node_publishes_its_state_to_its_neighbours_alone()
    {
        var world = new SimulatedFleet(Worlds.Paper(), seed: 1);
        HashSet<Topic> links = [];
        world.Network.Published += publication => links.Add(world.Topics.Parse(publication.Topic));
        world.Run(15);

        var expected = world.Nodes.SelectMany(node => node.Spec.Neighbours.Select(peer => new Topic(TopicKind.Link, peer, node.Id)));
        Assert.Equal(expected.ToHashSet(), links.Where(topic => topic.Kind == TopicKind.Link).ToHashSet());
    }

    [Fact]
    public void A_neighbour_of_another_protocol_version_is_refused_and_reported()
    {
        var world = Worlds.Serving("7000");
        var samples = world.Record<Samples>(world.Topics.NodeSamples("n1"));
        world["n1"].Controller!.Receive(new(world.Topics.Link("n1", "future"), [2, 0, 0]), world.Now);
        world.Hold(7000, seconds: 2);

        Assert.Contains(new NeighbourStatus("future", LinkState.Refused), world["n1"].Controller!.Status!.Neighbours);
        Assert.Contains(
            samples.SelectMany(sample => sample.Events), happening => happening.Text.Contains("version 2", StringComparison.Ordinal));
    }
}
