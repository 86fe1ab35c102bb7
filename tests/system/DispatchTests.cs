using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>One fleet for a class whose tests each set the demand that they need.</summary>
public sealed class SharedFleet : IAsyncLifetime
{
    internal LiveFleet Fleet { get; private set; } = null!;

    public async ValueTask InitializeAsync() => Fleet = await LiveFleet.StartAsync();

    public ValueTask DisposeAsync() => Fleet?.DisposeAsync() ?? ValueTask.CompletedTask;
}

public sealed class DispatchTests(SharedFleet shared) : IClassFixture<SharedFleet>
{
    private readonly LiveFleet fleet = shared.Fleet;

    [Theory]
    [InlineData("7000", 1000, new[] { 1250, 1000, 833.33, 1000, 1250, 1666.67 }, 0)]
    [InlineData("7 kW", 0, new[] { 1458.33, 0, 972.22, 1166.67, 1458.33, 1944.44 }, 0)]
    [InlineData("""{"watts": 400}""", 1000, new[] { 0.0, 400, 0, 0, 0, 0 }, 0)]
    [InlineData("9e3", 1000, new[] { 1500.0, 1000, 1000, 1200, 1500, 2000 }, 800)]
    public async Task A_demand_published_with_mosquitto_pub_reaches_the_serial_lines(string demand, int sun, double[] shares, int shortfall)
    {
        await fleet.SunAsync(sun);
        var result = await fleet.DemandAsync(demand);

        Assert.Equal(shares.Sum() + shortfall, result.Watts!.Value, 0.1);
        await fleet.UntilReferencesAsync(shares);
        await fleet.Probe.UntilAsync<FleetStatus>(
            fleet.Topics.FleetStatus,
            status => status.DemandW == result.Watts && status.ReferenceW - shares.Sum() is > -1 and < 1
                && status.ShortfallW - shortfall is > -1 and < 1);
    }

    [Fact]
    public async Task Off_leaves_every_node_at_its_fallback()
    {
        await fleet.DispatchPaperAsync();

        Assert.True((await fleet.DemandAsync("off")).Accepted);

        await fleet.UntilReferencesAsync([0, 1000, 0, 0, 0, 0]);
    }

    [Fact]
    public async Task A_demand_that_is_not_understood_is_refused_and_the_running_one_stays()
    {
        await fleet.DispatchPaperAsync();

        foreach (var payload in new[] { "lots", "NaN", "null", "", "1e999", "7 kWh", """{"watt": 5}""", "{", new string('9', 2000) })
        {
            var result = await fleet.DemandAsync(payload);
            Assert.False(result.Accepted, payload);
            Assert.NotEmpty(result.Reason!);
        }

        await Wait.ThroughoutAsync(() => fleet.Carries(LiveFleet.PaperShares), TimeSpan.FromSeconds(1), fleet.ToString);
    }

    [Fact]
    public async Task Junk_on_every_topic_is_counted_and_reaches_no_converter()
    {
        await fleet.DispatchPaperAsync();
        var topics = fleet.Topics;
        var dropped = fleet.Probe.Latest<NodeStatus>(topics.NodeStatus("lis2"))!.Dropped;
        var framesBefore = LiveFleet.Ids.Select(id => fleet.Tap(id).References.Count).ToList();
        var noise = new byte[300];
        new Random(1).NextBytes(noise);
        byte[][] junk =
            [[], noise, "NaN"u8.ToArray(), "{\"v\":1,\"available_w\":1e999}"u8.ToArray(), "[[[["u8.ToArray(), new byte[1_000_000]];
        string[] toLis2 =
            [topics.NodeDemand("lis2"), topics.ResourceSet("lis2", "roof"), topics.Link("lis2", "lis1"), topics.Goodbye("lis1")];
        string[] others =
        [
            topics.DemandSet, topics.DemandResult, topics.FleetStatus, topics.FleetSamples, topics.FaultsSet, topics.NodeStatus("lis1"),
            topics.NodeSamples("lis1"), topics.Link("lis3", "stranger"), topics.ResourceSet("lis3", "nothing"), topics.NodeStatus("a b"),
        ];

        foreach (var (topic, payload) in toLis2.Concat(others).SelectMany(topic => junk.Select(payload => (topic, payload))))
        {
            await fleet.Probe.PublishAsync(topic, payload);
        }

        await fleet.Probe.UntilAsync<NodeStatus>(
            topics.NodeStatus("lis2"), status => status.Dropped >= dropped + (toLis2.Length * junk.Length));
        foreach (var (index, id) in LiveFleet.Ids.Index())
        {
            await Wait.UntilAsync(() => fleet.Tap(id).References.Count > framesBefore[index] + 1);
            Assert.All(fleet.Tap(id).References.Skip(framesBefore[index]), watts => Assert.Equal(LiveFleet.PaperShares[index], watts, 1.0));
        }

        Assert.True((await fleet.DemandAsync("400")).Accepted);
        await fleet.UntilReferencesAsync([0, 400, 0, 0, 0, 0]);
    }

    [Theory]
    [InlineData("lis1")]
    [InlineData(LiveFleet.Aggregator)]
    public async Task A_service_answers_for_its_health_and_metrics(string service)
    {
        using var http = new HttpClient();
        var cancel = TestContext.Current.CancellationToken;
        await fleet.DispatchPaperAsync();

        using var health = await http.GetAsync(fleet.Url(service, "/healthz"), cancel);

        Assert.Contains(service, await health.Content.ReadAsStringAsync(cancel));
        Assert.Matches(@"apportion_mqtt_received_total\{.*\} [1-9]", await http.GetStringAsync(fleet.Url(service, "/metrics"), cancel));
    }
}
