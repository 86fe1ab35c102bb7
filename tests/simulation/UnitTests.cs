using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Plant;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;
using static Apportion.Simulation.Tests.Worlds;

namespace Apportion.Simulation.Tests;

/// <summary>Resources that are off or at their least power and more, and loads that give way.</summary>
public sealed class UnitTests
{
    private const string Engine = "kind: generator, max_w: 1000, on_min_w: 300, start_s: 10";
    private const string Battery = "kind: battery, min_w: -5000, max_w: 5000";
    private const string Sun = "kind: pv, max_w: 6000, stale_s: 9999";

    [Fact]
    public void Of_five_equal_generators_only_as_many_start_as_are_needed_and_one_after_another()
    {
        var world = Chain("", Engine, Engine, Engine, Engine, Engine);
        var mostAtOnce = 0;
        var asked = 0;
        world.Every(TimeSpan.FromSeconds(0.5), () =>
        {
            var now = world.Nodes.Count(node => node.Controller!.Setpoints[0].Watts > 0);
            mostAtOnce = Math.Max(mostAtOnce, now - asked);
            asked = now;
        });

        Serve(world, 2400, seconds: 30);

        Assert.Equal([800, 800, 800, 0, 0], References(world));
        Assert.Equal((3, 1), (world.Nodes.Sum(node => Unit(node).Starts), mostAtOnce));
        Assert.All(world.Nodes, node => Assert.Empty(node.Controller!.Problems));
    }

    [Theory]
    [InlineData("sweep")]
    [InlineData("ratio")]
    public void The_total_does_not_dip_when_a_generator_stops(string solver)
    {
        var world = Chain($"consensus: {{ solver: {solver} }}", Engine, Engine, Engine, Engine, Engine);
        Serve(world, 4500, seconds: 30);
        Serve(world, 1900, seconds: 2);
        var least = double.MaxValue;
        world.Every(TimeSpan.FromSeconds(0.05), () => least = Math.Min(least, world.Nodes.Sum(node => node.MeasuredWatts!.Value)));

        world.Run(20);

        Assert.Equal([0, 0, 0, 950, 950], References(world).Order());

        // An inverter's own loop swings a little below any step down.
        Assert.InRange(least, 0.98 * 1900, 1901);
    }

    [Fact]
    public void The_cheaper_generator_takes_over_from_the_dearer_once_it_runs()
    {
        var world = Chain("", $"{Engine}, cost_per_kwh: 0.5", $"{Engine}, cost_per_kwh: 0.3");
        Serve(world, 900, seconds: 20);
        Assert.Equal([0, 900], References(world));

        world.Set("n1", "r", new() { CostPerKwh = 0.9 });

        for (var second = 0; second < 30; second++)
        {
            world.Run(1);
            Assert.True(world.Nodes.Sum(node => node.MeasuredWatts) > 0.95 * 900, $"It dipped after {second} s.");
        }

        Assert.Equal([900, 0], References(world));
    }

    [Fact]
    public void A_generator_that_fails_to_start_is_passed_over_and_not_derated()
    {
        var world = Chain("", Engine, Engine);
        world["n0"].Plant!.SetQuirks(world.Now, "r", new Quirks { Cap = 0 });

        Serve(world, 700, seconds: 15);
        Assert.Equal((UnitState.Starting, null), (Unit(world["n0"]).State, Resource(world["n0"]).Fault));
        world.Run(25);

        Assert.Contains("passed over", Resource(world["n0"]).Fault);
        world.Hold(700, seconds: 120);
        Assert.Equal([0, 700], References(world));
    }

    [Fact]
    public void A_generator_that_dies_is_replaced_and_never_probed_below_its_least_power()
    {
        var world = Chain("", Engine, Engine);
        Serve(world, 700, seconds: 20);

        world["n0"].Plant!.SetQuirks(world.Now, "r", new Quirks { Cap = 0 });
        world.Run(20);

        Assert.Equal([0, 700], References(world));
    }

    [Fact]
    public void A_generator_keeps_its_least_times_on_and_off()
    {
        var world = Chain("", $"{Engine}, min_on_s: 100, min_off_s: 60");
        Serve(world, 700, seconds: 1);
        var startedAt = When(world, UnitState.Running);

        world.Aggregator.Submit("off");
        var stoppedAt = When(world, UnitState.Off);
        world.Aggregator.Submit("700");
        var restartedAt = When(world, UnitState.Starting);

        Assert.InRange(stoppedAt - startedAt, 99, 105);
        Assert.InRange(restartedAt - stoppedAt, 59, 65);
    }

    [Fact]
    public void A_stale_command_starts_nothing()
    {
        var world = Chain("", Engine, "kind: generator, max_w: 1000");
        List<Publication> commands = [];
        world.Network.Published += publication =>
            commands.AddRange(Json.TryDecode<UnitCommand>(publication.Payload, out _) ? [publication] : []);
        Serve(world, 1700, seconds: 20);
        Publication[] starts = [.. commands];
        Serve(world, 500, seconds: 10);
        world.Aggregator.Kill();

        Array.ForEach(starts, world.Network.FromSite);
        world.Run(2);

        Assert.NotEmpty(starts);
        Assert.Equal((UnitState.Off, starts.Length), (Unit(world["n0"]).State, world["n0"].Controller!.Drops.Count));
    }

    [Fact]
    public void A_running_generator_rides_through_a_restart_of_the_aggregator_and_stops_without_one()
    {
        var world = Chain("", Engine);
        Serve(world, 700, seconds: 20);

        world.Aggregator.Kill();
        world.Hold(700, seconds: 15);
        world.Aggregator.Start();
        world.Hold(700, seconds: 40);
        world.Aggregator.Kill();
        world.Run(35);

        Assert.Equal((UnitState.Off, 1), (Unit(world["n0"]).State, Unit(world["n0"]).Starts));
    }

    [Fact]
    public void No_generator_starts_for_a_battery_that_only_its_neighbours_hear()
    {
        var world = Chain("", $"{Engine}, priority: 4", Battery);
        Serve(world, 700, seconds: 5);

        world["n1"].HasUplink = false;
        world.Run(40);

        Assert.Equal([0, 700], References(world));
    }

    [Fact]
    public void A_generator_is_running_by_the_time_that_the_battery_tapers()
    {
        var world = Chain("", $"{Battery}, capacity_wh: 2000, initial_soc_percent: 14", $"{Engine}, priority: 4, min_on_s: 600");
        Serve(world, 900, seconds: 5);

        Assert.True(world.RunUntil(() => Unit(world["n1"]).State == UnitState.Running, TimeSpan.FromMinutes(8)));

        Assert.InRange(Resource(world["n0"]).SocPercent!.Value, 10, 10.5);
    }

    [Theory]
    [InlineData(597, 0, -597)]
    [InlineData(1400, -1400, 0)]
    [InlineData(5900, -4400, -1500)]
    public void A_car_takes_its_least_power_or_nothing_and_a_heater_the_rest(double surplusWatts, double carWatts, double heaterWatts)
    {
        var world = Chain("", Sun, "kind: battery, min_w: -7400, max_w: 0, on_min_w: 1400", "kind: flexible-load, max_w: 3000");
        world.Set("n0", "r", new(surplusWatts));

        Serve(world, 0, seconds: 10);

        Assert.Equal([surplusWatts, carWatts, heaterWatts], References(world));
        Assert.Equal(heaterWatts, world["n2"].MeasuredWatts!.Value, 1.0);
    }

    [Theory]
    [InlineData("", 0, 1000)]
    [InlineData(", priority: 4", -3000, 4000)]
    [InlineData(", priority: 4, on_min_w: 3000", -3000, 4000)]
    public void A_flexible_load_is_given_up_in_the_tier_of_its_priority(string keys, double heaterWatts, double batteryWatts)
    {
        var world = Chain("", $"kind: flexible-load, max_w: 3000{keys}", Battery);

        Serve(world, 1000, seconds: 10);
        Assert.Equal([heaterWatts, batteryWatts], References(world));

        Serve(world, 5000, seconds: 10);
        Assert.Equal([0, 5000], References(world));
    }

    [Fact]
    public void A_battery_with_a_least_power_keeps_it_in_both_directions()
    {
        var world = Chain("", $"{Battery}, on_min_w: 200");

        Serve(world, 1000, seconds: 10);
        Assert.Equal([1000], References(world));
        Serve(world, -1000, seconds: 15);
        Assert.Equal([-1000], References(world));
        Serve(world, -50, seconds: 15);
        Assert.Equal([0], References(world));
    }

    [Fact]
    public void A_generator_whose_converter_reports_a_fault_as_it_starts_is_passed_over_and_not_cranked_again()
    {
        var world = Chain("", $"{Engine}, cost_per_kwh: 0.3", $"{Engine}, cost_per_kwh: 0.5");
        Serve(world, 700, seconds: 1);
        When(world, UnitState.Starting);

        world["n0"].ConverterFault = "It failed to start.";
        world.Run(1);
        world["n0"].ConverterFault = null;
        world.Run(30);

        Assert.Equal([0, 700], References(world));
        Assert.Equal(UnitState.Failed, Unit(world["n0"]).State);
    }

    [Fact]
    public void A_load_that_never_draws_has_a_generator_started_for_it_ever_more_seldom()
    {
        var world = Chain("", Engine, "kind: flexible-load, max_w: 500, on_min_w: 500, priority: 4");
        world["n1"].Plant!.SetQuirks(world.Now, "r", new Quirks { Cap = 0 });

        Serve(world, 0, seconds: 600);

        Assert.InRange(Unit(world["n0"]).Starts, 1, 4);
    }

    [Fact]
    public void A_running_generator_keeps_to_a_min_w_on_its_set_topic()
    {
        var world = Chain("", Engine, "kind: generator, max_w: 1000");
        Serve(world, 1100, seconds: 20);

        world.Set("n0", "r", new(MinW: 900));
        world.Run(2);

        Assert.InRange(References(world)[0], 900, 1000);
        Assert.Equal(1100, world.TotalReferenceWatts, 1.0);
    }

    [Theory]
    [InlineData("on", "stopped before its min_on_s")]
    [InlineData("off", "started before its min_off_s")]
    public void The_referee_catches_a_unit_that_does_not_keep_a_least_time(string state, string complaint)
    {
        var world = Chain("", Engine);
        var minute = TimeSpan.FromMinutes(1);
        var stricter = state == "on" ? new UnitSpec(300) { MinOnTime = minute } : new UnitSpec(300) { MinOffTime = minute };
        var referee = new UnitChecker(world.Invariants);
        var node = world["n0"].Controller!;
        world.Every(TimeSpan.FromSeconds(0.5), () => referee.Check("n0", node, stricter, node.Setpoints[0], world.Now));

        foreach (var demand in new[] { "700", "0", "700" })
        {
            world.Aggregator.Submit(demand);
            world.RunFor(TimeSpan.FromSeconds(20));
        }

        Assert.Contains(complaint, Assert.Single(world.Invariants.Violations));
    }

    private static void Serve(SimulatedFleet world, double watts, double seconds)
    {
        world.Aggregator.Submit($"{watts}");
        world.Run(seconds);
    }

    private static double When(SimulatedFleet world, UnitState state)
    {
        Assert.True(world.RunUntil(() => Unit(world["n0"]).State == state, TimeSpan.FromMinutes(5)));
        return world.Now.TotalSeconds;
    }

    private static double[] References(SimulatedFleet world) => [.. world.Nodes.Select(node => Math.Round(node.ReferenceWatts) + 0.0)];

    private static ResourceStatus Resource(SimulatedNode node) => node.Controller!.Status!.Resources[0];

    private static UnitStatus Unit(SimulatedNode node) => Resource(node).Unit!;
}
