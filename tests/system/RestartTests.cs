using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

public sealed class AggregatorOutageTests
{
    [Fact]
    public async Task An_aggregator_outage_of_twenty_seconds_does_not_disturb_power()
    {
        await using var fleet = await LiveFleet.StartAsync();
        await fleet.DispatchPaperAsync();
        bool Undisturbed() => fleet.Carries(LiveFleet.PaperShares);

        await fleet[LiveFleet.Aggregator].KillAsync();
        await Wait.ThroughoutAsync(Undisturbed, TimeSpan.FromSeconds(20), fleet.ToString);
        fleet.Start(LiveFleet.Aggregator);
        await fleet.SunAsync(1000);

        // Past the end of the last lease from before the outage.
        await Wait.ThroughoutAsync(Undisturbed, TimeSpan.FromSeconds(11), fleet.ToString);
        Assert.Equal(7000, fleet.Probe.Latest<FleetStatus>(fleet.Topics.FleetStatus)!.DemandW);
    }
}

public sealed class RestartTests
{
    [Fact]
    public async Task A_retained_demand_is_refused_live_and_again_after_a_restart()
    {
        await using var fleet = await LiveFleet.StartAsync();

        Assert.Contains("retained", (await fleet.DemandAsync("7000", retain: true)).Reason);
        fleet[LiveFleet.Aggregator].Terminate();
        Assert.Equal(0, await fleet[LiveFleet.Aggregator].ExitAsync());
        fleet.Probe.Clear();
        fleet.Start(LiveFleet.Aggregator);

        var refusal = await fleet.Probe.UntilAsync<DemandResult>(fleet.Topics.DemandResult, result => !result.Accepted);
        Assert.Contains("retained", refusal.Reason);
        await fleet.Probe.UntilAsync<FleetStatus>(fleet.Topics.FleetStatus, status => status is { NodesOnline: 6, DemandW: null });
        var generators = LiveFleet.Ids.Except(["lis2"]);
        Assert.All(generators.SelectMany(id => fleet.Tap(id).References), watts => Assert.Equal(0, watts));
    }

    [Fact]
    public async Task After_the_broker_restarts_with_no_memory_the_next_demand_is_followed()
    {
        await using var fleet = await LiveFleet.StartAsync();
        await fleet.DispatchPaperAsync();

        await fleet.Broker.KillAsync();
        await fleet.Broker.StartAsync();
        await fleet.ReconnectProbeAsync();
        await fleet.Probe.UntilAsync<FleetStatus>(fleet.Topics.FleetStatus, status => status.NodesOnline == 6);

        Assert.True((await fleet.DemandAsync("4600")).Accepted);
        await fleet.UntilReferencesAsync([750, 1000, 500, 600, 750, 1000]);
    }

    [Fact]
    public async Task On_SIGTERM_a_node_writes_its_fallback_says_goodbye_and_exits_within_two_seconds()
    {
        await using var fleet = await LiveFleet.StartAsync();
        await fleet.SunAsync(1000);
        await fleet.DemandAsync("4600");
        await fleet.UntilReferencesAsync([750, 1000, 500, 600, 750, 1000]);

        fleet["lis4"].Terminate();

        Assert.Equal(0, await fleet["lis4"].ExitAsync(TimeSpan.FromSeconds(2)));
        await fleet.Probe.UntilAsync<NodeStatus>(fleet.Topics.NodeStatus("lis4"), status => status.State == NodeState.Offline);

        // Sooner than a neighbour would miss it without a goodbye.
        await fleet.UntilReferencesAsync([900, 1000, 600, 0, 900, 1200], TimeSpan.FromSeconds(4));

        fleet.Broker.Freeze();
        fleet["lis5"].Terminate();
        Assert.Equal(0, await fleet["lis5"].ExitAsync(TimeSpan.FromSeconds(2)));
        await Wait.UntilAsync(() => fleet.Tap("lis5").Watts == 0, explain: fleet.ToString);
    }
}
