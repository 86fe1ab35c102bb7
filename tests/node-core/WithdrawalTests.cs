using Apportion.Contracts.Messages;
using Apportion.Control;

namespace Apportion.NodeCore.Tests;

public class WithdrawalTests
{
    [Fact]
    public void A_converter_with_a_fault_is_withdrawn_and_asked_for_nothing_and_then_takes_its_share_again()
    {
        var ring = RingFleet.OfSix();
        ring.Demand(6000);
        ring.Run(10);

        ring.Simulation["n1"].ConverterFault = "It has stopped answering.";
        ring.Run(5);
        ring.AssertDemandMet(30);
        Assert.True(ring.Status("n1") is { Withdrawn: true, MaxW: 0, ReferenceW: 0, MeasuredW: null, Fault: "It has stopped answering." });
        Assert.True(ring.Simulation.Aggregator.Status is { MeasuredW: > 5990 and < 6010, ResourcesUnmeasured: 1 });

        ring.Simulation["n1"].ConverterFault = null;
        ring.Run(5);
        ring.AssertDemandMet(30);
        Assert.Equal(6000 * 1500 / 8200.0, ring.Watts("n1"), 1.0);
    }

    [Fact]
    public void A_converter_with_a_fault_counts_as_delivering_what_it_is_measured_to()
    {
        var ring = RingFleet.OfSix();
        ring.Simulation["n1"].ConverterFault = "overtemp";
        ring.Demand(1200);
        ring.Run(10);
        var (node, aggregator) = (ring.Simulation["n1"].Controller!, ring.Simulation.Aggregator.Controller!);
        var now = new Instant(ring.Simulation.Now + Seconds(1), node.Status!.Time.AddSeconds(1));

        node.Report(new("gen") { MeasuredWatts = 500, Fault = "overtemp" }, now.Uptime);
        node.Advance(now);
        aggregator.Receive(new(ring.Simulation.Topics.NodeStatus("n1"), Json.Encode(node.Status), false), now);
        aggregator.Advance(now);

        Assert.True(node.Status is { MeasuredW: 500, Resources: [{ Withdrawn: true }] });
        Assert.Equal(1700, aggregator.Status!.MeasuredW!.Value, 1.0);
        Assert.Equal(0, aggregator.Status.ResourcesUnmeasured);
    }

    [Fact]
    public void A_converter_that_trips_whenever_it_is_loaded_is_tried_ever_more_rarely()
    {
        var (ring, trips) = (RingFleet.OfSix(), 0);
        ring.Simulation.Every(Seconds(1), () =>
        {
            var loaded = ring.Watts("n1") > 100;
            trips += loaded ? 1 : 0;
            ring.Simulation["n1"].ConverterFault = loaded ? "It has tripped." : null;
        });
        ring.Demand(6000);

        ring.Run(600);

        Assert.InRange(trips, 10, 16);
    }

    [Fact]
    public void An_inverter_is_not_counted_before_it_has_been_heard()
    {
        var ring = RingFleet.OfSix(converter: new() { Driver = DriverKind.Sunspec });

        ring.Simulation["n1"].Start();

        Assert.Equal(0, ring.Simulation["n1"].Controller!.Offer.MaxWatts);
        ring.Run(1);
        Assert.Equal(1500, ring.Simulation["n1"].Controller!.Offer.MaxWatts);
    }
}
