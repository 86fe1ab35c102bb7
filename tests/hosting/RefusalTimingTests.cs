using Apportion.Contracts.Fleets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Hosting.Tests;

public sealed class RefusalTimingTests
{
    private readonly FakeTimeProvider time = new();

    [Fact]
    public void A_refusal_stands_until_its_topic_is_accepted_and_for_at_least_five_seconds()
    {
        var refusals = new Refusals(new(BrokerSpec.Local, "c"), NullLogger.Instance, time);
        refusals.Message("a", "refused a");
        time.Advance(TimeSpan.FromDays(1));
        refusals.Message("b", "refused b");
        refusals.Accepted("b");
        Assert.Matches("refused a.*refused b", refusals.Problem);

        refusals.Accepted("a");
        Assert.Equal($"The broker at {BrokerSpec.Local} refused b.", refusals.Problem);
        time.Advance(TimeSpan.FromSeconds(5));
        Assert.Null(refusals.Problem);
    }

    [Theory]
    [InlineData(true, new[] { 1, 11, 21 })]
    [InlineData(false, new[] { 1, 2, 3 })]
    public void A_topic_is_probed_every_ten_seconds_and_every_second_while_it_is_refused(bool accepted, int[] expected)
    {
        var probes = new ProbeSchedule(maxInFlight: 1, time);
        List<int> probedAt = [];
        for (var second = 0; second < 30; second++, time.Advance(TimeSpan.FromSeconds(1)))
        {
            if (probes.TryStart("a"))
            {
                probedAt.Add(second);
                probes.Finish("a", accepted);
            }
        }

        Assert.Equal(expected, probedAt.Take(3));
    }
}
