using System.Text;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests;

/// <summary>The paper's ring, which reaches from 0 to 8200 W, under a demand of 4000 W with a curve of 3000 W each way.</summary>
public sealed class FrequencyTests
{
    public const string Curve = "[[49.5, 3000], [50, 0], [50.5, -3000]]";

    private const string Demand = $$"""{"watts": 4000, "frequency_curve": {{Curve}}}""";

    [Theory]
    [InlineData(DispatchMode.Early)]
    [InlineData(DispatchMode.AfterCycle)]
    public void The_fleet_responds_in_the_same_instant_in_merit_order_and_sends_nothing(DispatchMode dispatch)
    {
        var (world, frequency) = Responding(Worlds.Paper(new() { Dispatch = dispatch }));
        var plain = Worlds.Serving("5500");
        var messages = world.Network.LinkMessages;

        frequency.Hold(49.75);

        Assert.Equal(5500, world.TotalReferenceWatts, tolerance: 1);
        Assert.All(world.Nodes, node => Assert.Equal(plain[node.Id].ReferenceWatts, node.ReferenceWatts, tolerance: 1));
        Assert.Equal(messages, world.Network.LinkMessages);
        world.Hold(5500, seconds: 20);
    }

    [Fact]
    public void The_fleet_responds_although_every_link_is_cut()
    {
        var (world, frequency) = Responding();

        world.Network.Faults.Add(new("*", Cut: true));
        frequency.Hold(51);

        world.Hold(1000, seconds: 1);
    }

    [Fact]
    public void The_status_gives_the_response_and_what_is_in_hand_within_the_fleets_reach()
    {
        var (world, frequency) = Responding();
        var samples = world.Record<Samples>(world.Topics.FleetSamples);
        world.Aggregator.Submit(Demand.Replace("4000", "7000", StringComparison.Ordinal));

        frequency.Hold(49.75);
        world.Run(2);

        var status = world.Aggregator.Status!;
        Assert.Equal((7000, 49.75, 1500, 8500), (status.DemandW, status.FrequencyHz, status.ResponseAskedW, status.TargetW));
        Assert.Equal((Curve, null), (status.FrequencyCurve?.ToString(), status.FrequencyFault));
        Assert.Equal(1200, status.ResponseW!.Value, tolerance: 1);
        Assert.Equal(1200, status.ResponseUpW!.Value, tolerance: 1);
        Assert.Equal(3000, status.ResponseDownW!.Value, tolerance: 1);
        Assert.Equal(300, status.ShortfallW!.Value, tolerance: 1);
        Assert.Equal((49.75, status.ResponseW), (samples[^1].Values["frequency_hz"], samples[^1].Values["response_w"]));
    }

    [Theory]
    [InlineData("0", "impossible")]
    [InlineData("4975", "impossible")]
    [InlineData("NaN", "not a number")]
    [InlineData("60", "beyond the ends of the curve")]
    public void A_node_with_an_impossible_frequency_serves_the_plain_demand_and_says_so(string payload, string expected)
    {
        var (world, frequency) = Responding();
        var plainWatts = world["n1"].ReferenceWatts;
        frequency.Hold(49.5);
        var lostWatts = world["n1"].ReferenceWatts - plainWatts;
        frequency.Hold(null);

        world.Network.FromSite(new(world.Topics.FrequencySet("n1"), Encoding.UTF8.GetBytes(payload), Delivery.Live));
        world.Run(1);

        Assert.Equal(plainWatts, world["n1"].ReferenceWatts, tolerance: 1);
        Assert.Contains(expected, world["n1"].Controller!.Status!.FrequencyFault, StringComparison.Ordinal);
        Assert.Contains("1 node without", world.Aggregator.Status!.FrequencyFault, StringComparison.Ordinal);
        Assert.Equal(3000 - lostWatts, world.Aggregator.Status.ResponseUpW!.Value, tolerance: 1);
        Assert.Equal(49.5, world.Aggregator.Status.FrequencyHz);
    }

    [Fact]
    public void A_frequency_counts_for_five_seconds()
    {
        var world = Worlds.Serving(Demand);
        Assert.Contains("no frequency", world["n1"].Controller!.Status!.FrequencyFault, StringComparison.Ordinal);
        Assert.Equal((null, 0), (world.Aggregator.Status!.ResponseAskedW, world.Aggregator.Status.ResponseUpW));

        Assert.All(world.Nodes, node => node.MeasureFrequency(49.5));
        world.Hold(7000, seconds: 4.99);
        world.Run(0.02);
        world.Hold(4000, seconds: 1);

        Assert.Contains("stale", world["n1"].Controller!.Status!.FrequencyFault, StringComparison.Ordinal);
    }

    [Fact]
    public void The_topic_comes_before_a_converter_and_a_retained_frequency_is_dropped()
    {
        var world = Worlds.Serving(Demand);
        var node = world["n1"].Controller!;

        node.Report(new("gen") { FrequencyHz = 50.2 }, world.Now);
        node.Receive(new(world.Topics.FrequencySet("n1"), "49.6"u8.ToArray(), Retained: true), world.Now);
        world.Run(1.5);
        Assert.Equal(50.2, node.Status!.FrequencyHz);

        world["n1"].MeasureFrequency(49.9);
        node.Report(new("gen") { FrequencyHz = 50.2 }, world.Now);
        world.Run(1.5);
        Assert.Equal(49.9, node.Status.FrequencyHz);
    }

    [Fact]
    public void The_curve_survives_a_restart_and_ends_with_its_demand()
    {
        var (world, frequency) = Responding();
        frequency.Hold(49.5);
        world.Aggregator.Kill();
        world.Aggregator.Start();
        world.Hold(7000, seconds: 40);

        world.Aggregator.Submit("4000");
        world.Run(1);
        List<Publication> sent = [];
        world.Network.Published += sent.Add;
        world.Hold(4000, seconds: 3);

        var linkMessages = sent.Where(message => world.Topics.Parse(message.Topic).Kind == TopicKind.Link);
        Assert.Equal([LinkCodec.Version], linkMessages.Select(message => message.Payload[0]).Distinct());
        Assert.Equal((49.5, null), (world.Aggregator.Status!.FrequencyHz, world.Aggregator.Status.ResponseW));
    }

    [Fact]
    public void The_curve_is_withheld_while_a_node_of_an_earlier_release_is_online()
    {
        var (world, frequency) = Responding();
        frequency.Hold(49.5);
        var older = NodeStatus.Offline("", world.Aggregator.Now.Wall) with { State = NodeState.Fallback };

        foreach (var status in new[] { older with { Sequence = 1 }, older with { Sequence = 2 } })
        {
            world.Aggregator.Controller!.Receive(new(world.Topics.NodeStatus("old"), Json.Encode(status)), world.Aggregator.Now);
        }

        world.Run(1.5);

        Assert.Equal(4000, world.TotalReferenceWatts, tolerance: 1);
        Assert.StartsWith("Node old runs a release without", world.Aggregator.Status!.FrequencyFault, StringComparison.Ordinal);
        Assert.Equal(0, world.Aggregator.Status.ResponseUpW);
        world.Run(15);
        world.Hold(7000, seconds: 1);
    }

    [Fact]
    public void A_frequency_that_swings_derates_no_converter()
    {
        var (world, frequency) = Responding();
        frequency.NoiseHz = 0.005;
        frequency.Source = time => 50 + (0.4 * Math.Sin(time.TotalSeconds * time.TotalSeconds / 30));

        var anyFault = world.RunUntil(
            () => world.Nodes.Any(node => node.Controller!.Status!.Resources[0].Fault is not null), TimeSpan.FromSeconds(60));

        Assert.False(anyFault);
    }

    private static (SimulatedFleet World, SimulatedFrequency Frequency) Responding(Fleet? fleet = null)
    {
        var world = Worlds.Serving(Demand, fleet);
        var frequency = new SimulatedFrequency(world, TimeSpan.FromSeconds(0.1), seed: 1);
        frequency.Hold(50);
        world.Hold(4000, seconds: 1);
        return (world, frequency);
    }
}
