using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;

namespace Apportion.NodeCore.Tests;

public class PvAndBatteryTests
{
    private static readonly ResourceSpec Large = Generator with { MaxWatts = 8000 };

    [Theory]
    [InlineData(0, 3000, 6000, 3000)]
    [InlineData(500, 4000, 2000, 2000)]
    public void PV_without_a_profile_finds_out_that_there_is_more_sun(double before, double after, double demand, double expected)
    {
        var ring = new RingFleet([[Roof], [Large]]);
        ring.SetQuirks("n1", new() { SunWatts = before }, "roof");
        ring.Demand(demand);
        ring.Run(10);
        ring.AssertDemandMet(60);
        Assert.Equal((before, null), (ring.Status("n1", "roof").MaxW, ring.Status("n1", "roof").Fault));

        ring.SetQuirks("n1", new() { SunWatts = after }, "roof");

        ring.Run(30);
        ring.AssertDemandMet(170);
        ring.AssertSteady(60);
        Assert.Equal(expected, ring.Watts("n1", "roof"), 1.0);
    }

    [Fact]
    public void PV_without_a_profile_follows_a_day_with_the_total_within_1_percent()
    {
        var ring = new RingFleet([[Roof], [Large]]);
        double Sun() => 3500 * Math.Max(0, Math.Sin(Math.PI * (ring.Simulation.Now.TotalSeconds - 60) / 3000));
        ring.Simulation.Every(Seconds(1), () => ring.SetQuirks("n1", new() { SunWatts = Sun() }, "roof"));
        ring.Demand(6000);
        ring.Run(10);

        ring.AssertDemandMet(1550);
        Assert.Equal(3500, ring.Watts("n1", "roof"), 1.0);
        ring.AssertDemandMet(1600);
    }

    [Fact]
    public void A_fleet_that_is_short_takes_up_new_sun_in_seconds_without_overshooting()
    {
        var ring = new RingFleet([[Roof], [Roof], [Roof]]);
        void SetSun(double watts) =>
            ring.Simulation.Nodes.ToList().ForEach(node => ring.SetQuirks(node.Id, new() { SunWatts = watts }, "roof"));
        SetSun(300);
        ring.Demand(6000);
        ring.Run(20);

        SetSun(4000);

        Assert.InRange(ring.Watch(15, () => ring.TotalWatts).High, 5940, 6060);
        ring.AssertDemandMet(60);
    }

    [Fact]
    public void When_one_cloud_leaves_every_array_the_total_is_over_1_percent_high_for_under_2_s_and_short_for_under_5_s()
    {
        var ring = new RingFleet([.. Enumerable.Repeat(new[] { Roof }, 5), [Generator with { MaxWatts = 20_000 }]]);
        void SetSun(double watts) =>
            ring.Simulation.Nodes.SkipLast(1).ToList().ForEach(node => ring.SetQuirks(node.Id, new() { SunWatts = watts }, "roof"));
        SetSun(1000);
        ring.Demand(15_000);
        ring.Run(20);

        SetSun(2500);

        var tenthsOfSeconds = ring.Sample(10, () => ring.TotalWatts);
        Assert.InRange(tenthsOfSeconds.Count(watts => watts > 15_150), 0, 19);
        Assert.InRange(tenthsOfSeconds.Count(watts => watts < 14_850), 0, 49);
        ring.AssertDemandMet(90);
        Assert.Equal(2500, ring.Watts("n6"), 5.0);
    }

    [Fact]
    public void PV_that_keeps_to_a_jumping_profile_is_never_derated_even_if_it_is_late()
    {
        var (ring, random, sun) = (new RingFleet([[Roof], [Large]]), new Random(1), 0.0);
        ring.SetQuirks("n1", new() { Delay = Seconds(2) }, "roof");
        ring.Simulation.Every(Seconds(7), () => ring.Simulation.Set("n1", "roof", new(sun = 4000 * random.NextDouble())));
        ring.Demand(6000);
        ring.Run(3.5);

        for (var step = 0; step < 60; step++)
        {
            Assert.Equal(sun, ring.Simulation["n1"].Controller!.Offer.MaxWatts, 1e-6);
            ring.Run(7);
        }
    }

    [Fact]
    public void A_fleet_of_PV_asked_to_take_power_is_given_0_and_the_miss_is_reported()
    {
        var ring = new RingFleet([[Roof], [Roof]]);

        ring.Demand(-500);
        ring.Run(10);

        Assert.Equal((0, -500), (ring.Watts("n1", "roof"), ring.Simulation.Aggregator.Status?.ShortfallW));
    }

    [Theory]
    [InlineData(2000, 2)]
    [InlineData(-2000, 98)]
    public void A_battery_hands_over_smoothly_as_it_nears_empty_or_full(double demand, double lastPercent)
    {
        var ring = new RingFleet([[Store with { CapacityWattHours = 200 }], [Store with { CapacityWattHours = 100_000 }]]);
        ring.Demand(demand);
        ring.Run(5);

        ring.AssertDemandMet(700);

        Assert.Equal(lastPercent, ring.Status("n1", "store").SocPercent!.Value, 0.1);
        Assert.True(ring.Status("n1", "store") is { Fault: null, ReferenceW: > -10 and < 10 });
    }

    [Theory]
    [InlineData(0, -3000, 0)]
    [InlineData(6, -3000, 1500)]
    [InlineData(10, -3000, 3000)]
    [InlineData(90, -3000, 3000)]
    [InlineData(100, 0, 3000)]
    public void A_published_state_of_charge_tapers_the_range(double percent, double min, double max)
    {
        var ring = new RingFleet([[Store]]);

        ring.Simulation.Set("n1", "store", new ResourceUpdate(SocPercent: percent));
        ring.Run(2);

        Assert.Equal((min, max), (ring.Status("n1", "store").MinW, ring.Status("n1", "store").MaxW));
    }

    [Theory]
    [InlineData(DriverKind.Sunspec, null, 0)]
    [InlineData(DriverKind.Line, null, 4000)]
    [InlineData(DriverKind.Line, 900.0, 900)]
    public void PV_with_unknown_power_offers_what_its_converter_states_or_its_rating_but_nothing_asleep(
        DriverKind driver, double? stated, double max)
    {
        var spec = new NodeSpec { Id = "n1", Resources = [Roof with { Converter = new() { Driver = driver } }] };
        var node = new NodeController(new() { Name = "lab", Nodes = [spec] }, spec, boot: 1, TimeSpan.Zero);

        for (var second = 0; second < 10; second++)
        {
            node.Report(new("roof") { AvailableWatts = stated }, Seconds(second));
            node.Advance(new(Seconds(second), DateTimeOffset.UnixEpoch));
        }

        Assert.Equal((max, null), (node.Status!.MaxW, node.Status.MeasuredW));
    }

    [Theory]
    [InlineData(DriverKind.Sunspec, null, true)]
    [InlineData(DriverKind.Sunspec, 0.0, false)]
    [InlineData(DriverKind.Line, null, false)]
    [InlineData(DriverKind.Simulink, null, false)]
    [InlineData(DriverKind.Simulated, null, false)]
    public void In_fallback_only_a_SunSpec_inverter_without_fallback_w_runs_free_and_a_stale_feed_still_counts_as_0(
        DriverKind driver, double? fallback, bool free)
    {
        var node = new LoneNode(Roof with { FallbackWatts = fallback, StaleAfter = Seconds(2), Converter = new() { Driver = driver } });
        node.Publish(new(3000));

        node.Read(30, free ? 2500 : 0);

        Assert.True(node.Status is { ReferenceW: 0, MaxW: 0, Fault: "No fresh value has come from its profile." });
        Assert.Equal(new("roof", 0, 0, free ? Roof.MaxWatts : null), node.Setpoint);
        node.Stop();
        Assert.Equal(new("roof", 0, 0, free ? Roof.MaxWatts : null), node.Setpoint);
    }

    [Fact]
    public void An_inverter_that_runs_free_keeps_to_a_max_w_that_a_user_has_published()
    {
        var node = new LoneNode(Roof with { Converter = new() { Driver = DriverKind.Sunspec } });
        node.Publish(new(MaxW: 700));

        node.Read(5, 700);

        Assert.Equal(700, node.Setpoint.FreeUpToWatts);
    }

    [Fact]
    public void A_SunSpec_inverter_does_not_run_free_under_a_demand()
    {
        var ring = new RingFleet([[Roof with { Converter = new() { Driver = DriverKind.Sunspec } }]]);

        ring.Demand(1000);
        ring.Run(10);

        Assert.True(ring.Simulation["n1"].Controller!.Setpoints[0] is { Watts: > 999 and < 1001, FreeUpToWatts: null });
    }
}
