using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;

namespace Apportion.Converters.Tests.Offers;

[Collection(World.Collection)]
public class SunAndChargeTests
{
    private static readonly ResourceSpec Large = Generator with { MaxWatts = 8000 };

    [Theory]
    [InlineData(0, 3000, 6000, 3000)]
    [InlineData(500, 4000, 2000, 2000)]
    public void PV_without_a_profile_finds_out_that_there_is_more_sun(double before, double after, double demand, double expected)
    {
        var world = new World([[Roof], [Large]]);
        world.Misbehave("n1", new() { SunWatts = before }, "roof");
        world.Ask(demand);
        world.Run(10);
        world.Hold(60);
        Assert.Equal((before, null), (world.Status("n1", "roof").MaxW, world.Status("n1", "roof").Fault));

        world.Misbehave("n1", new() { SunWatts = after }, "roof");

        world.Hold(200);
        world.Rest(60);
        Assert.Equal(expected, world.Watts("n1", "roof"), 1.0);
    }

    [Fact]
    public void PV_without_a_profile_follows_a_day_with_the_total_within_1_percent()
    {
        var world = new World([[Roof], [Large]]);
        double Sun() => 3500 * Math.Max(0, Math.Sin(Math.PI * (world.Fleet.Now.TotalSeconds - 60) / 3000));
        world.Fleet.Every(Seconds(1), () => world.Misbehave("n1", new() { SunWatts = Sun() }, "roof"));
        world.Ask(6000);
        world.Run(10);

        world.Hold(1550);
        Assert.Equal(3500, world.Watts("n1", "roof"), 1.0);
        world.Hold(1600);
    }

    [Fact]
    public void A_fleet_that_is_short_takes_up_new_sun_in_seconds_without_overshooting()
    {
        var world = new World([[Roof], [Roof], [Roof]]);
        void Shine(double watts) =>
            world.Fleet.Nodes.ToList().ForEach(node => world.Misbehave(node.Id, new() { SunWatts = watts }, "roof"));
        Shine(300);
        world.Ask(6000);
        world.Run(20);

        Shine(4000);

        Assert.InRange(world.Watch(15, () => world.TotalWatts).High, 5940, 6060);
        world.Hold(60);
    }

    [Fact]
    public void When_one_cloud_leaves_every_array_the_total_stays_within_1_percent()
    {
        var world = new World([.. Enumerable.Repeat(new[] { Roof }, 5), [Generator with { MaxWatts = 20_000 }]]);
        void Shine(double watts) =>
            world.Fleet.Nodes.SkipLast(1).ToList().ForEach(node => world.Misbehave(node.Id, new() { SunWatts = watts }, "roof"));
        Shine(1000);
        world.Ask(15_000);
        world.Run(20);

        Shine(2500);

        world.Hold(100);
        Assert.Equal(2500, world.Watts("n6"), 5.0);
    }

    [Fact]
    public void PV_that_keeps_to_a_jumping_profile_is_never_derated_even_if_it_is_late()
    {
        var (world, random, sun) = (new World([[Roof], [Large]]), new Random(1), 0.0);
        world.Misbehave("n1", new() { Delay = Seconds(2) }, "roof");
        world.Fleet.Every(Seconds(7), () => world.Fleet.Set("n1", "roof", new(sun = 4000 * random.NextDouble())));
        world.Ask(6000);
        world.Run(3.5);

        for (var step = 0; step < 60; step++)
        {
            Assert.Equal(sun, world.Fleet["n1"].Controller!.Offer.MaxWatts, 1e-6);
            world.Run(7);
        }
    }

    [Fact]
    public void A_fleet_of_PV_asked_to_take_power_is_given_0_and_the_miss_is_reported()
    {
        var world = new World([[Roof], [Roof]]);

        world.Ask(-500);
        world.Run(10);

        Assert.Equal((0, -500), (world.Watts("n1", "roof"), world.Fleet.Aggregator.Status?.ShortfallW));
    }

    [Theory]
    [InlineData(2000, 2)]
    [InlineData(-2000, 98)]
    public void A_battery_hands_over_smoothly_as_it_nears_empty_or_full(double demand, double lastPercent)
    {
        var world = new World([[Store with { CapacityWattHours = 200 }], [Store with { CapacityWattHours = 100_000 }]]);
        world.Ask(demand);
        world.Run(5);

        world.Hold(700);

        Assert.Equal(lastPercent, world.Status("n1", "store").SocPercent!.Value, 0.1);
        Assert.True(world.Status("n1", "store") is { Fault: null, ReferenceW: > -10 and < 10 });
    }

    [Theory]
    [InlineData(0, -3000, 0)]
    [InlineData(6, -3000, 1500)]
    [InlineData(10, -3000, 3000)]
    [InlineData(90, -3000, 3000)]
    [InlineData(100, 0, 3000)]
    public void A_published_state_of_charge_tapers_the_range(double percent, double min, double max)
    {
        var world = new World([[Store]]);

        world.Fleet.Set("n1", "store", new ResourceUpdate(SocPercent: percent));
        world.Run(2);

        Assert.Equal((min, max), (world.Status("n1", "store").MinW, world.Status("n1", "store").MaxW));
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
        var world = new World([[Roof with { Converter = new() { Driver = DriverKind.Sunspec } }]]);

        world.Ask(1000);
        world.Run(10);

        Assert.True(world.Fleet["n1"].Controller!.Setpoints[0] is { Watts: > 999 and < 1001, FreeUpToWatts: null });
    }
}
