using Apportion.Consensus;
using Apportion.Plant;

namespace Apportion.NodeCore.Tests;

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
        var ring = RingFleet.OfSix(solver: SolverKind.Ratio);
        ring.Demand(demand);
        ring.Run(10);

        ring.SetQuirks(node, Capped);
        ring.Run(10);
        ring.AssertDemandMet(10);
        ring.AssertSteady(60);
        Assert.Equal(demand, ring.TotalWatts, 2.0);
        Assert.Equal(0.3 * rating, ring.Status(node).MaxW, 0.1);
        Assert.Contains("derated", ring.Status(node).Fault);

        ring.SetQuirks(node, Quirks.None);
        ring.AssertDemandMet(120);
        Assert.Equal(demand * rating / 8200, ring.Watts(node), 1.0);
        Assert.Equal((rating, null), (ring.Status(node).MaxW, ring.Status(node).Fault));
    }

    [Fact]
    public void Any_caps_and_changes_of_demand_settle_in_10_s_and_stay()
    {
        for (var seed = 0; seed < 8; seed++)
        {
            var (ring, random) = (RingFleet.OfSix(seed, seed % 4 == 0 ? SolverKind.Ratio : SolverKind.Sweep), new Random(seed));
            ring.Demand(8200);
            ring.Run(5);
            random.GetItems([.. ring.Simulation.Nodes], 3).ToList()
                .ForEach(node => ring.SetQuirks(node.Id, new() { Cap = 0.8 * random.NextDouble() }));
            ring.Run(10);
            var reach = ring.TotalWatts;
            for (var step = 0; step < 5; step++)
            {
                ring.Demand(reach * (0.3 + (0.7 * random.NextDouble())));
                ring.Run(10);
                ring.AssertDemandMet(20);
                ring.AssertSteady(20);
            }
        }
    }

    [Fact]
    public void Converters_rated_at_up_to_half_of_the_fleets_range_may_recover_at_once()
    {
        var ring = new RingFleet(Enumerable.Repeat(new[] { Generator }, 8));
        string[] capped = ["n1", "n3", "n4"];
        Array.ForEach(capped, node => ring.SetQuirks(node, Capped));
        ring.Demand(6000);
        ring.Run(20);

        Array.ForEach(capped, node => ring.SetQuirks(node, Quirks.None));

        ring.AssertDemandMet(60);
        Assert.Equal(750, ring.Watts("n1"), 1.0);
    }

    [Fact]
    public void With_3_s_delay_a_ramp_of_50_W_per_s_and_a_deadband_of_20_W_steps_settle_and_stay_and_nothing_is_derated()
    {
        var ring = RingFleet.OfSix();
        ring.Simulation.Nodes.ToList().ForEach(node => ring.SetQuirks(node.Id, Sluggish));
        foreach (var (demand, seconds) in new[] { (7000, 50), (1000, 10), (8000, 6), (2000, 5), (6000, 50), (6090, 20) })
        {
            ring.Demand(demand);
            Assert.Equal(8200, ring.Watch(seconds, () => ring.Simulation.Nodes.Sum(node => node.Controller!.Offer.RangeWatts)).Low);
        }

        ring.AssertSteady(120);
        Assert.Equal(6090, ring.TotalWatts, 6 * 20.0);
    }

    [Fact]
    public void A_sluggish_fleet_makes_up_for_a_cap_without_oscillating_and_recovers()
    {
        var ring = RingFleet.OfSix();
        ring.Simulation.Nodes.ToList().ForEach(node => ring.SetQuirks(node.Id, Sluggish with { Cap = node.Id == "n1" ? 0.3 : 1 }));
        ring.Demand(6000);
        ring.Run(60);

        ring.AssertSteady(120);
        ring.AssertDemandMet(10);
        ring.SetQuirks("n1", Sluggish);
        ring.Run(300);
        ring.AssertSteady(60);
        Assert.Equal(6000 * 1500 / 8200.0, ring.Watts("n1"), 20.0);
    }

    [Fact]
    public void Noise_in_a_capped_converters_power_does_not_move_the_fleet()
    {
        var (ring, random) = (RingFleet.OfSix(), new Random(1));
        ring.Simulation.Every(Seconds(0.3), () => ring.SetQuirks("n1", new() { Cap = (445 + (10 * random.NextDouble())) / 1500 }));
        ring.Demand(6000);
        ring.Run(20);

        ring.AssertSteady(700);
        ring.AssertDemandMet(10);
    }

    [Fact]
    public void A_battery_that_will_not_charge_is_made_up_for_and_later_found_to_charge_again()
    {
        var store = Store with { CapacityWattHours = null };
        var ring = new RingFleet([[store], [store], [store]]);
        ring.SetQuirks("n2", Capped, "store");
        ring.Demand(-6000);
        ring.Run(10);

        ring.AssertDemandMet(60);
        Assert.Equal(-900, ring.Status("n2", "store").MinW, 0.1);
        ring.SetQuirks("n2", Quirks.None, "store");
        ring.AssertDemandMet(150);
        Assert.Equal(-2000, ring.Watts("n2", "store"), 1.0);
    }

    [Fact]
    public void A_capped_resource_beside_others_at_its_node_is_made_up_for()
    {
        var house = new ResourceSpec { Name = "house", Kind = ResourceKind.Load, LoadWatts = 700 };
        var ring = new RingFleet([[Generator, Store with { CapacityWattHours = null }, house], [Generator], [Generator]]);
        ring.SetQuirks("n1", Capped);
        ring.Demand(5000);
        ring.Run(15);

        ring.AssertDemandMet(10);
        ring.AssertSteady(60);
        ring.SetQuirks("n1", Quirks.None);
        ring.AssertDemandMet(120);
        Assert.Equal(5700 * 1500 / 7500.0, ring.Watts("n1"), 1.0);
    }

    [Fact]
    public void One_that_ignores_its_commands_is_counted_at_what_it_gives()
    {
        var ring = RingFleet.OfSix();
        ring.Demand(7000);
        ring.Run(10);

        ring.SetQuirks("n1", new() { DeadbandWatts = double.PositiveInfinity });
        ring.Demand(4000);
        ring.Run(10);
        ring.AssertDemandMet(60);
        Assert.Contains("does not follow", ring.Status("n1").Fault);

        ring.SetQuirks("n1", Quirks.None);
        ring.Run(10);
        ring.AssertDemandMet(10);
        Assert.Equal(4000 * 1500 / 8200.0, ring.Watts("n1"), 1.0);
    }

    [Theory]
    [InlineData(3000, 1500)]
    [InlineData(-1500, 0)]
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
        var ring = RingFleet.OfSix();
        ring.Demand(7000);
        ring.Run(3);
        ring.SetQuirks("n3", new() { DeadbandWatts = double.PositiveInfinity });
        ring.Demand(4000);
        ring.Run(10);

        ring.Simulation.Aggregator.Kill();
        ring.Simulation["n1"].Kill();

        var (low, high) = ring.Watch(1.9, () => ring.Simulation["n3"].Controller!.Setpoints[0].Watts);
        Assert.All([low, high], watts => Assert.Equal((4000 - ring.Watts("n3")) * 1000 / 7200, watts, 1.0));
    }

    [Fact]
    public void A_node_that_was_frozen_in_the_middle_of_a_step_does_not_derate_its_converter()
    {
        var ring = RingFleet.OfSix();
        ring.SetQuirks("n3", new() { RampWattsPerSecond = 200 });
        ring.Demand(6000);
        ring.Run(2);
        ring.Simulation["n3"].Pause();
        ring.Run(4.5);

        ring.Simulation["n3"].Resume();

        Assert.Equal(1000, ring.Watch(20, () => ring.Simulation["n3"].Controller!.Offer.MaxWatts).Low);
    }

    [Fact]
    public void A_cap_that_holds_nothing_back_for_10_minutes_is_forgotten()
    {
        var ring = RingFleet.OfSix();
        ring.SetQuirks("n1", Capped);
        ring.Demand(6000);
        ring.Run(20);

        ring.Demand(1000);
        ring.Run(590);
        Assert.Equal(450, ring.Status("n1").MaxW, 0.1);
        ring.AssertDemandMet(20);
        Assert.Null(ring.Status("n1").Fault);
    }
}
