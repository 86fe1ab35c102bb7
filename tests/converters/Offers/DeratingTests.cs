using Apportion.Consensus;
using Apportion.Plant;

namespace Apportion.Converters.Tests.Offers;

[Collection(World.Collection)]
public class DeratingTests
{
    private static readonly Quirks Capped = new() { Cap = 0.3 };
    private static readonly Quirks Sluggish = new() { Delay = Seconds(3), RampWattsPerSecond = 50, DeadbandWatts = 20 };

    [Theory]
    [InlineData("n1", 1500, 7000)]
    [InlineData("n1", 1500, 4000)]
    [InlineData("n2", 1000, 6000)]
    [InlineData("n6", 2000, 6500)]
    public void One_capped_at_30_percent_is_flagged_and_made_up_for_in_10_s_and_takes_its_share_when_freed(
        string node, double rating, double demand)
    {
        var world = World.OfSix(solver: SolverKind.Ratio);
        world.Ask(demand);
        world.Run(10);

        world.Misbehave(node, Capped);
        world.Run(10);
        world.Hold(10);
        world.Rest(60);
        Assert.Equal(demand, world.TotalWatts, 2.0);
        Assert.Equal(0.3 * rating, world.Status(node).MaxW, 0.1);
        Assert.Contains("derated", world.Status(node).Fault);

        world.Misbehave(node, Quirks.None);
        world.Hold(120);
        Assert.Equal(demand * rating / 8200, world.Watts(node), 1.0);
        Assert.Equal((rating, null), (world.Status(node).MaxW, world.Status(node).Fault));
    }

    [Fact]
    public void Any_caps_and_changes_of_demand_settle_in_10_s_and_stay()
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var (world, random) = (World.OfSix(seed, seed % 4 == 0 ? SolverKind.Ratio : SolverKind.Sweep), new Random(seed));
            world.Ask(8200);
            world.Run(5);
            random.GetItems([.. world.Fleet.Nodes], 3).ToList()
                .ForEach(node => world.Misbehave(node.Id, new() { Cap = 0.8 * random.NextDouble() }));
            world.Run(10);
            var reach = world.TotalWatts;
            for (var step = 0; step < 5; step++)
            {
                world.Ask(reach * (0.3 + (0.7 * random.NextDouble())));
                world.Run(10);
                world.Hold(20);
                world.Rest(20);
            }
        }
    }

    [Fact]
    public void Converters_rated_at_up_to_half_of_the_fleets_range_may_recover_at_once()
    {
        var world = new World(Enumerable.Repeat(new[] { Generator }, 8));
        string[] capped = ["n1", "n3", "n4"];
        Array.ForEach(capped, node => world.Misbehave(node, Capped));
        world.Ask(6000);
        world.Run(20);

        Array.ForEach(capped, node => world.Misbehave(node, Quirks.None));

        world.Hold(60);
        Assert.Equal(750, world.Watts("n1"), 1.0);
    }

    [Fact]
    public void With_3_s_delay_a_ramp_of_50_W_per_s_and_a_deadband_of_20_W_steps_settle_and_stay_and_nothing_is_derated()
    {
        var world = World.OfSix();
        world.Fleet.Nodes.ToList().ForEach(node => world.Misbehave(node.Id, Sluggish));
        foreach (var (demand, seconds) in new[] { (7000, 50), (1000, 10), (8000, 6), (2000, 5), (6000, 50), (6090, 20) })
        {
            world.Ask(demand);
            Assert.Equal(8200, world.Watch(seconds, () => world.Fleet.Nodes.Sum(node => node.Controller!.Offer.RangeWatts)).Low);
        }

        world.Rest(120);
        Assert.Equal(6090, world.TotalWatts, 6 * 20.0);
    }

    [Fact]
    public void A_sluggish_fleet_makes_up_for_a_cap_without_oscillating_and_recovers()
    {
        var world = World.OfSix();
        world.Fleet.Nodes.ToList().ForEach(node => world.Misbehave(node.Id, Sluggish with { Cap = node.Id == "n1" ? 0.3 : 1 }));
        world.Ask(6000);
        world.Run(60);

        world.Rest(120);
        world.Hold(10);
        world.Misbehave("n1", Sluggish);
        world.Run(300);
        world.Rest(60);
        Assert.Equal(6000 * 1500 / 8200.0, world.Watts("n1"), 20.0);
    }

    [Fact]
    public void Noise_in_a_capped_converters_power_does_not_move_the_fleet()
    {
        var (world, random) = (World.OfSix(), new Random(1));
        world.Fleet.Every(Seconds(0.3), () => world.Misbehave("n1", new() { Cap = (445 + (10 * random.NextDouble())) / 1500 }));
        world.Ask(6000);
        world.Run(20);

        world.Rest(700);
        world.Hold(10);
    }

    [Fact]
    public void A_battery_that_will_not_charge_is_made_up_for_and_later_found_to_charge_again()
    {
        var store = Store with { CapacityWattHours = null };
        var world = new World([[store], [store], [store]]);
        world.Misbehave("n2", Capped, "store");
        world.Ask(-6000);
        world.Run(10);

        world.Hold(60);
        Assert.Equal(-900, world.Status("n2", "store").MinW, 0.1);
        world.Misbehave("n2", Quirks.None, "store");
        world.Hold(150);
        Assert.Equal(-2000, world.Watts("n2", "store"), 1.0);
    }

    [Fact]
    public void A_capped_resource_beside_others_at_its_node_is_made_up_for()
    {
        var house = new ResourceSpec { Name = "house", Kind = ResourceKind.Load, LoadWatts = 700 };
        var world = new World([[Generator, Store with { CapacityWattHours = null }, house], [Generator], [Generator]]);
        world.Misbehave("n1", Capped);
        world.Ask(5000);
        world.Run(15);

        world.Hold(10);
        world.Rest(60);
        world.Misbehave("n1", Quirks.None);
        world.Hold(120);
        Assert.Equal(5700 * 1500 / 7500.0, world.Watts("n1"), 1.0);
    }

    [Fact]
    public void One_that_ignores_its_commands_is_counted_at_what_it_gives()
    {
        var world = World.OfSix();
        world.Ask(7000);
        world.Run(10);

        world.Misbehave("n1", new() { DeadbandWatts = double.PositiveInfinity });
        world.Ask(4000);
        world.Run(10);
        world.Hold(60);
        Assert.Contains("does not follow", world.Status("n1").Fault);

        world.Misbehave("n1", Quirks.None);
        world.Run(10);
        world.Hold(10);
        Assert.Equal(4000 * 1500 / 8200.0, world.Watts("n1"), 1.0);
    }

    [Theory]
    [InlineData(65535, 1500)]
    [InlineData(-32768, 0)]
    public void A_reading_beyond_a_resources_limits_is_shown_as_it_is_and_counted_at_the_limit(double reading, double counted)
    {
        var node = new LoneNode(Generator);

        node.Read(10, reading);

        var status = node.Status;
        Assert.Equal((counted, counted, counted, reading), (status.ReferenceW, status.MinW, status.MaxW, status.MeasuredW));
        Assert.Contains("does not follow", status.Fault);
    }

    [Fact]
    public void One_that_ignores_its_commands_is_asked_for_its_usual_share_while_the_fleet_waits_for_a_stand_in()
    {
        var world = World.OfSix();
        world.Ask(7000);
        world.Run(3);
        world.Misbehave("n3", new() { DeadbandWatts = double.PositiveInfinity });
        world.Ask(4000);
        world.Run(10);

        world.Fleet.Aggregator.Kill();
        world.Fleet["n1"].Kill();

        var (low, high) = world.Watch(1.9, () => world.Fleet["n3"].Controller!.Setpoints[0].Watts);
        Assert.All([low, high], watts => Assert.Equal((4000 - world.Watts("n3")) * 1000 / 7200, watts, 1.0));
    }

    [Fact]
    public void A_node_that_was_frozen_in_the_middle_of_a_step_does_not_derate_its_converter()
    {
        var world = World.OfSix();
        world.Misbehave("n3", new() { RampWattsPerSecond = 200 });
        world.Ask(6000);
        world.Run(2);
        world.Fleet["n3"].Pause();
        world.Run(4.5);

        world.Fleet["n3"].Resume();

        Assert.Equal(1000, world.Watch(20, () => world.Fleet["n3"].Controller!.Offer.MaxWatts).Low);
    }

    [Fact]
    public void A_cap_that_holds_nothing_back_for_10_minutes_is_forgotten()
    {
        var world = World.OfSix();
        world.Misbehave("n1", Capped);
        world.Ask(6000);
        world.Run(20);

        world.Ask(1000);
        world.Run(590);
        Assert.Equal(450, world.Status("n1").MaxW, 0.1);
        world.Hold(20);
        Assert.Null(world.Status("n1").Fault);
    }
}
