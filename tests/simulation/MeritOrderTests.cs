using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Tests;

public sealed class MeritOrderTests
{
    private static readonly ResourceSpec Generator = new() { Name = "r", Kind = ResourceKind.Generator, MaxWatts = 5000 };

    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void The_three_nodes_of_the_protocol_page(SolverKind solver)
    {
        ResourceSpec[] resources = [Battery(30_000, 50), Battery(5000, 50), Generator with { MaxWatts = 8000, CostPerKwh = 0.6 }];

        AssertShares([3000, 0, 0], Serving(3000, Sharing.Endurance, solver, resources));
        AssertShares([5000, 1000, 0], Serving(6000, Sharing.Endurance, solver, resources));
        AssertShares([5000, 5000, 2000], Serving(12_000, Sharing.Endurance, solver, resources));
        AssertShares([3000, 3000, 0], Serving(6000, Sharing.Rating, solver, resources));
    }

    [Theory]
    [InlineData(4000, 4000, 0)]
    [InlineData(-4000, 0, -4000)]
    public void The_fuller_battery_discharges_first_and_the_emptier_charges_first(double watts, double fuller, double emptier) =>
        AssertShares([fuller, emptier], Serving(watts, Sharing.Endurance, SolverKind.Sweep, Battery(10_000, 88), Battery(10_000, 12)));

    [Theory]
    [InlineData(7000, 5000, 2000, 0)]
    [InlineData(12_000, 5000, 5000, 2000)]
    [InlineData(-7000, -5000, -2000, 0)]
    public void A_battery_of_unknown_capacity_comes_after_the_others_and_before_generators_and_says_so(
        double demandWatts, double known, double unknown, double generator)
    {
        var world = Serving(demandWatts, Sharing.Endurance, SolverKind.Sweep, Battery(10_000, 20), Battery(null, null), Generator);

        AssertShares([known, unknown, generator], world);
        Assert.Null(StatusOf(world, "n1").Warning);
        Assert.Contains("capacity_wh is unknown", StatusOf(world, "n2").Warning, StringComparison.Ordinal);
    }

    [Fact]
    public void A_battery_of_unknown_charge_takes_part_and_says_so_until_it_is_told()
    {
        var fleet = FleetOf(Sharing.Endurance, SolverKind.Sweep, Battery(10_000, null), Battery(10_000, null) with { ReservePercent = 30 });
        var world = new SimulatedFleet(fleet, seed: 1, new() { Plants = false });
        world.Aggregator.Play(4000);
        world.Run(8);
        AssertShares([2000, 2000], world);
        Assert.Contains("state of charge is unknown", StatusOf(world, "n1").Warning, StringComparison.Ordinal);
        Assert.Contains("reserve_percent cannot be kept", StatusOf(world, "n2").Warning, StringComparison.Ordinal);

        world.Set("n1", "r", new(SocPercent: 50));
        world.Run(2);
        AssertShares([4000, 0], world);
        Assert.Null(StatusOf(world, "n1").Warning);
    }

    [Theory]
    [InlineData(Sharing.Rating)]
    [InlineData(Sharing.Endurance)]
    public void A_battery_stops_at_its_reserve_and_may_still_charge(Sharing sharing)
    {
        var world = Serving(4000, sharing, SolverKind.Sweep, Battery(500, 50) with { ReservePercent = 30 }, Generator);
        world.Run(400);
        Assert.InRange(StatusOf(world, "n1").SocPercent!.Value, 30, 30.05);
        Assert.Equal(4000, world.TotalReferenceWatts, 2.0);

        world.Aggregator.Play(-2000);
        world.Run(1);
        AssertShares([-2000, 0], world);
    }

    [Fact]
    public void A_cost_on_the_set_topic_applies_at_once_and_until_it_goes_stale()
    {
        var world = Serving(4000, Sharing.Rating, SolverKind.Sweep, Costing(0.2), Costing(0.3));
        AssertShares([4000, 0], world);

        world.Set("n1", "r", new() { CostPerKwh = 0.306 });
        world.Run(1.5);
        AssertShares([0, 4000], world);
        Assert.Equal(0.306, StatusOf(world, "n1").CostPerKwh);

        world.Run(61);
        AssertShares([4000, 0], world);
    }

    [Fact]
    public void A_cheap_generator_that_falls_short_is_made_up_for_by_a_dearer_one()
    {
        var world = Serving(4000, Sharing.Rating, SolverKind.Sweep, Costing(0.2), Costing(0.3));
        world["n1"].Plant!.SetQuirks(world.Now, "r", new() { Cap = 0.5 });
        world.Run(30);

        Assert.Equal(2500, world["n1"].MeasuredWatts!.Value, 25.0);
        Assert.Equal(4000, world.Nodes.Sum(node => node.MeasuredWatts!.Value), 40.0);
    }

    [Theory]
    [InlineData(Sharing.Rating, 0, 1)]
    [InlineData(Sharing.Rating, 0.1, 2)]
    [InlineData(Sharing.Endurance, 0, 2)]
    public void Link_messages_are_of_version_1_unless_the_fleet_has_bands(Sharing sharing, double costPerKwh, int version)
    {
        var battery = Battery(5000, 50) with { ReservePercent = 20 };
        var world = new SimulatedFleet(FleetOf(sharing, SolverKind.Ratio, battery, Generator with { CostPerKwh = costPerKwh }), seed: 1);
        List<int> versions = [];
        world.Network.Published += publication =>
            versions.AddRange(world.Topics.Parse(publication.Topic).Kind == TopicKind.Link ? [publication.Payload[0]] : []);
        world.Aggregator.Play(4000);
        world.Run(15);

        Assert.Equal(version, versions.Max());
    }

    [Theory]
    [InlineData(SolverKind.Ratio, 12, 20)]
    [InlineData(SolverKind.Sweep, 200, 20)]
    [InlineData(SolverKind.Sweep, 1000, 1e7)]
    public void One_crossing_after_a_new_demand_the_total_is_right_and_the_cost_within_half_a_percent_of_the_least(
        SolverKind solver, int nodes, double costRatio)
    {
        var run = new CostRun(Topology.Random(nodes, seed: 1), solver, costRatio, seed: 1);
        foreach (var share in new[] { 0.1, 0.4, 0.9 })
        {
            var (cost, missWatts) = run.Ask(share);
            Assert.InRange(cost, 0.999, 1.005);
            Assert.InRange(missWatts, 0, solver == SolverKind.Sweep ? 0.01 : 1e-4 * run.RangeWatts);
        }

        Assert.Empty(run.World.Invariants.Violations);
    }

    /// <summary>Two batteries of 5000 W with 1200 and 200 Wh above their tapers can give 6000 W for exactly 12 minutes.</summary>
    [Fact]
    public void By_endurance_a_fleet_serves_what_the_optimum_does_and_by_rating_it_does_not()
    {
        var fleet = new BatteryFleet([Battery(3000, 50), Battery(500, 50)], [6000], TimeSpan.FromMinutes(12));

        Assert.Equal(0, fleet.LeastUnservedWattHours, 1e-9);
        Assert.Equal(100, (fleet with { Period = TimeSpan.FromMinutes(15) }).LeastUnservedWattHours, 1e-9);
        Assert.InRange(fleet.UnservedWattHours(fleet.Start(Sharing.Endurance, SolverKind.Sweep)), 0, 0.005 * fleet.AskedWattHours);
        Assert.InRange(fleet.UnservedWattHours(fleet.Start(Sharing.Rating, SolverKind.Sweep)), 100, 150);
    }

    [Fact]
    public void Under_a_steady_demand_no_reference_hunts_and_the_changing_order_opens_no_cycle()
    {
        // They start with 12, 18 and 36 minutes at full power, and all end with about 7.
        var fleet = new BatteryFleet([Battery(2500, 50), Battery(3000, 60), Battery(6000, 60)], [7500], TimeSpan.FromMinutes(30));
        var run = SteadyRun.Of(fleet, SolverKind.Sweep);

        Assert.InRange(run.MostReversals, 0, 2);
        Assert.InRange(run.LeastCycleGap.TotalSeconds, 10, 11);
    }

    private static ResourceSpec Costing(double costPerKwh) => Generator with { CostPerKwh = costPerKwh };

    private static ResourceSpec Battery(double? wattHours, double? socPercent) =>
        Generator with { Kind = ResourceKind.Battery, MinWatts = -5000, CapacityWattHours = wattHours, InitialSocPercent = socPercent };

    private static Fleet FleetOf(Sharing sharing, SolverKind solver, params ResourceSpec[] resources)
    {
        var ring = Topology.Ring(resources.Length).ToFleet();
        return ring with
        {
            Nodes = [.. ring.Nodes.Zip(resources, (node, resource) => node with { Resources = [resource] })],
            Sharing = sharing,
            Consensus = new() { Solver = solver },
        };
    }

    private static SimulatedFleet Serving(double demandWatts, Sharing sharing, SolverKind solver, params ResourceSpec[] resources)
    {
        var world = new SimulatedFleet(FleetOf(sharing, solver, resources), seed: 1);
        world.Aggregator.Play(demandWatts);
        world.Run(8);
        return world;
    }

    private static ResourceStatus StatusOf(SimulatedFleet world, string node) => world[node].Controller!.Status!.Resources[0];

    private static void AssertShares(double[] expectedWatts, SimulatedFleet world) =>
        Assert.Equal(expectedWatts, world.Nodes.Select(node => node.ReferenceWatts), (a, b) => Math.Abs(a - b) < 2);
}
