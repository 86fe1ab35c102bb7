using Apportion.Contracts.Messages;
using Apportion.Control;

namespace Apportion.Converters.Tests.Offers;

[Collection(World.Collection)]
public class WithdrawalTests
{
    [Fact]
    public void A_converter_with_a_fault_is_withdrawn_and_asked_for_nothing_and_then_takes_its_share_again()
    {
        var world = World.OfSix();
        world.Ask(6000);
        world.Run(10);

        world.Fleet["n1"].ConverterFault = "It has stopped answering.";
        world.Run(5);
        world.Hold(30);
        Assert.True(world.Status("n1") is { Withdrawn: true, MaxW: 0, ReferenceW: 0, MeasuredW: null, Fault: "It has stopped answering." });
        Assert.True(world.Fleet.Aggregator.Status is { MeasuredW: > 5990 and < 6010, ResourcesUnmeasured: 1 });

        world.Fleet["n1"].ConverterFault = null;
        world.Run(5);
        world.Hold(30);
        Assert.Equal(6000 * 1500 / 8200.0, world.Watts("n1"), 1.0);
    }

    [Fact]
    public void A_converter_with_a_fault_counts_as_delivering_what_it_is_measured_to()
    {
        var world = World.OfSix();
        world.Fleet["n1"].ConverterFault = "overtemp";
        world.Ask(1200);
        world.Run(10);
        var (node, aggregator) = (world.Fleet["n1"].Controller!, world.Fleet.Aggregator.Controller!);
        var now = new Instant(world.Fleet.Now + Seconds(1), node.Status!.Time.AddSeconds(1));

        node.Report(new("gen") { MeasuredWatts = 500, Fault = "overtemp" }, now.Uptime);
        node.Advance(now);
        aggregator.Receive(new(world.Fleet.Topics.NodeStatus("n1"), Json.Encode(node.Status), false), now);
        aggregator.Advance(now);

        Assert.True(node.Status is { MeasuredW: 500, Resources: [{ Withdrawn: true }] });
        Assert.Equal(1700, aggregator.Status!.MeasuredW!.Value, 1.0);
        Assert.Equal(0, aggregator.Status.ResourcesUnmeasured);
    }

    [Fact]
    public void A_converter_that_trips_whenever_it_is_loaded_is_tried_ever_more_rarely()
    {
        var (world, trips) = (World.OfSix(), 0);
        world.Fleet.Every(Seconds(1), () =>
        {
            var loaded = world.Watts("n1") > 100;
            trips += loaded ? 1 : 0;
            world.Fleet["n1"].ConverterFault = loaded ? "It has tripped." : null;
        });
        world.Ask(6000);

        world.Run(600);

        Assert.InRange(trips, 10, 16);
    }

    [Fact]
    public void An_inverter_is_not_counted_before_it_has_been_heard()
    {
        var world = World.OfSix(converter: new() { Driver = DriverKind.Sunspec });

        world.Fleet["n1"].Start();

        Assert.Equal(0, world.Fleet["n1"].Controller!.Offer.MaxWatts);
        world.Run(1);
        Assert.Equal(1500, world.Fleet["n1"].Controller!.Offer.MaxWatts);
    }
}
