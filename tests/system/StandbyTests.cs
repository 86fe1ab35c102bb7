using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

public sealed class StandbyTests
{
    private const string Demand = """{"watts": 7000, "id": "evening"}""";

    private static readonly TimeSpan TakeoverLimit = TimeSpan.FromSeconds(10);

    [Fact]
    public async Task A_standby_takes_over_from_a_killed_and_from_a_frozen_leader_and_an_off_outlives_both()
    {
        await using var fleet = await LiveFleet.StartAsync("entry: [lis2]\nlease_s: 10");
        using var data = new TempFolder();
        using var http = new HttpClient();
        await using var second = ChildProcess.Apportion("aggregator", "--fleet", fleet.FleetFile, "--data", data.Path);
        await Wait.UntilAsync(() => second.Error.Contains("Standing by") && Status().Standbys == 1, explain: second.ToString);
        await fleet.SunAsync(1000);
        Assert.True((await fleet.DemandAsync(Demand)).Accepted);
        await fleet.UntilReferencesAsync(LiveFleet.PaperShares);
        var leader = Status().Boot;
        fleet.Probe.Clear();

        await fleet[LiveFleet.Aggregator].KillAsync();
        await UntilAnotherLeadsAsync();
        Assert.Contains("counts once", (await fleet.DemandAsync(Demand)).Reason);
        fleet.Start(LiveFleet.Aggregator);
        await Wait.UntilAsync(() => Status().Standbys == 1 && fleet[LiveFleet.Aggregator].Error.Contains("Standing by"), explain: Explain);

        // The one that has returned passes a request on to the leader.
        using var limits = new StringContent("""{"import_limit_w": 900}""");
        var url = fleet.Url(LiveFleet.Aggregator, AggregatorPaths.Limits);
        using var answer = await http.PutAsync(url, limits, TestContext.Current.CancellationToken);
        Assert.True(answer.IsSuccessStatusCode);
        Assert.Equal(leader, Status().Boot);

        await fleet.SunAsync(1000);
        second.Freeze();
        await UntilAnotherLeadsAsync();
        second.Thaw();
        await Wait.UntilAsync(() => Status() is { Standbys: 1, Online: true }, explain: Explain);
        Assert.Equal((leader, 7000, 900), (Status().Boot, Status().DemandW, Status().ImportLimitW));
        var nodeStatuses = fleet.Probe.All<NodeStatus>(fleet.Topics.NodeStatus(Topics.Any));
        Assert.DoesNotContain(nodeStatuses, node => node.State != NodeState.Dispatching);

        await second.KillAsync();
        await fleet[LiveFleet.Aggregator].KillAsync();
        await fleet.Broker.PublishAsync(fleet.Topics.DemandSet, "off");
        fleet.Start(LiveFleet.Aggregator);
        await Wait.UntilAsync(() => Status() is { Online: true, DemandW: null }, explain: Explain);

        FleetStatus Status() => fleet.Probe.Latest<FleetStatus>(fleet.Topics.FleetStatus)!;

        string Explain() => $"{fleet}\n[second]\n{second.Error}";

        async Task UntilAnotherLeadsAsync()
        {
            await Wait.UntilAsync(() => Status() is { Online: true } status && status.Boot != leader, TakeoverLimit, Explain);
            leader = Status().Boot;
            Assert.True(fleet.Carries(LiveFleet.PaperShares), Explain());
        }
    }
}
