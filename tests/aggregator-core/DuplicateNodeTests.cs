using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;

namespace Apportion.AggregatorCore.Tests;

/// <summary>Two nodes of one id on different brokers, which only the aggregator hears both of.</summary>
public sealed class DuplicateNodeTests
{
    private static readonly Fleet Lone =
        FleetFile.Parse("fleet: f\nnodes: { a: { resources: { gen: { kind: generator, max_w: 5000 } } } }", "fleet.yaml");

    private readonly AggregatorController aggregator = new(Lone, null, boot: 1, At(0));
    private readonly List<EventSample> events = [];
    private int second;

    [Fact]
    public void The_id_is_named_and_the_totals_are_unknown_until_one_of_the_two_has_gone()
    {
        aggregator.Journal.Noted += events.Add;
        aggregator.Connected(TimeSpan.Zero);

        Run(seconds: 10, "a1");
        Assert.Equal((1250, null), (aggregator.Status!.ReferenceW, aggregator.Problem));

        Run(seconds: 10, "a1", "b2");
        Assert.Equal(["a"], aggregator.Status.DuplicateNodes);
        Assert.Equal((null, null), (aggregator.Status.ReferenceW, aggregator.Status.MeasuredW));
        Assert.Equal(Assert.Single(events, sample => sample.Kind == EventKinds.DuplicateNode).Text, aggregator.Problem);

        Run(seconds: 10, "b2");
        Assert.Equal((1250, null), (aggregator.Status.ReferenceW, aggregator.Problem));
    }

    private static Instant At(int second) => new(TimeSpan.FromSeconds(second), DateTimeOffset.UnixEpoch.AddSeconds(second));

    private void Run(int seconds, params string[] boots)
    {
        for (var end = second + seconds; second < end; second++)
        {
            var status = NodeStatus.Offline("", At(second).Wall) with { State = NodeState.Dispatching, ReferenceW = 1250 };
            foreach (var boot in boots)
            {
                var payload = Json.Encode(status with { Boot = boot, Sequence = second });
                aggregator.Receive(new("apportion/f/node/a/status", payload), At(second));
            }

            aggregator.Advance(At(second));
        }
    }
}
