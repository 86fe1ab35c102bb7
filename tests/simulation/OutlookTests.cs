using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;
using static Apportion.Simulation.Tests.Worlds;

namespace Apportion.Simulation.Tests;

/// <summary>What the fleet says that it can reach, and for how long, against what it then does.</summary>
public sealed class OutlookTests
{
    private const string Battery = "kind: battery, min_w: -5000, max_w: 5000";
    private const string Small = $"{Battery}, capacity_wh: 500";
    private const string Large = $"{Battery}, capacity_wh: 3000";
    private const string Generator = "kind: generator, max_w: 5000";
    private const string Engine = "kind: generator, max_w: 1000, on_min_w: 300, start_s: 10";
    private const string ByEndurance = "sharing: endurance";

    [Theory]
    [InlineData(6000, null)]
    [InlineData(9000, "It is out of reach now: the fleet can give at most 6000 W.")]
    [InlineData(-9000, "It is out of reach now: the fleet can give no less than -5000 W.")]
    public void A_demand_is_warned_of_if_even_the_stopped_units_cannot_meet_it(double watts, string? warning)
    {
        var world = Chain("", Battery, Engine);
        world.Run(3);

        Assert.Equal(warning, world.Aggregator.Submit($"{watts}")!.Warning);
    }

    [Theory]
    [InlineData("", 6000, Large)]
    [InlineData("", -6000, Large)]
    [InlineData(ByEndurance, 5500, Large)]
    [InlineData(ByEndurance, 5500, $"{Large}, cost_per_kwh: 0.1")]
    [InlineData("", 5500, $"{Large}, priority: 4")]
    [InlineData("", 6000, Generator)]
    [InlineData(ByEndurance, 6000, Generator)]
    [InlineData("", 4000, $"{Engine}, priority: 4")]
    [InlineData("", -1000, "kind: pv, max_w: 4000")]
    [InlineData(ByEndurance, -4000, "kind: flexible-load, max_w: 3000")]
    public void The_status_foretells_how_long_a_battery_and_another_resource_hold_the_demand(string sharing, double watts, string other) =>
        AssertForetold(Chain(sharing, Small, other), watts);

    [Fact]
    public void A_node_gives_no_more_of_its_battery_than_its_connection_allows()
    {
        const string Text = $$"""
            fleet: test
            nodes:
              a: { neighbours: [b], export_limit_w: 1000, resources: { r: { {{Large}} } } }
              b: { resources: { r: { {{Small}} } } }
            """;

        AssertForetold(new(FleetFile.Parse(Text, "fleet.yaml"), seed: 1), watts: 4000);
    }

    [Fact]
    public void The_status_gives_what_is_stored_and_no_time_while_batteries_do_not_limit_the_demand()
    {
        var world = Chain("", Small, Large, Generator);
        world.Aggregator.Submit("4000");
        world.Run(3);

        Assert.Equal(1750, world.Aggregator.Status!.StoredWh!.Value, 5.0);
        Assert.Null(world.Aggregator.Status.EnduranceS);
    }

    private static void AssertForetold(SimulatedFleet world, double watts)
    {
        world.Aggregator.Submit($"{watts}");
        world.Run(5);
        var foretoldSeconds = world.Aggregator.Status!.EnduranceS!.Value;
        var from = world.Now;

        // An engine that starts late leaves a short gap, which is not the end.
        var servedAt = from;
        while (world.Now - servedAt < TimeSpan.FromSeconds(20))
        {
            world.Run(1);
            servedAt = Math.Abs(world.TotalReferenceWatts - watts) <= 50 ? world.Now : servedAt;
        }

        Assert.InRange(foretoldSeconds / (servedAt - from).TotalSeconds, 0.9, 1.01);
        Assert.Equal(0, world.Aggregator.Status!.EnduranceS);
    }
}
