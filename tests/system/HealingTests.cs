using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>The paper's fleet at 4000 W, as processes that are killed, frozen, restarted and added.</summary>
public sealed class HealingTests
{
    private const double DemandWatts = 4000;

    private static readonly double[] RatedWatts = [1500, 0, 1000, 1200, 1500, 2000];

    [Fact]
    public async Task After_kill_9_of_any_node_the_rest_meet_the_demand_within_2_s_and_it_takes_its_share_when_it_is_back()
    {
        await using var fleet = await LiveFleet.StartAsync();
        await ServeAsync(fleet);
        foreach (var id in LiveFleet.Ids)
        {
            await Task.WhenAll(fleet[id].KillAsync(), fleet.UntilReferencesAsync(Shares(without: id), TimeSpan.FromSeconds(2)));

            fleet.Start(id);
            await Wait.UntilAsync(() => fleet.Probe.Latest<NodeStatus>(fleet.Topics.NodeStatus(id)) is { State: NodeState.Dispatching });
            await fleet.UntilReferencesAsync(Shares());
        }
    }

    [Fact]
    public async Task After_SIGSTOP_of_any_node_the_rest_meet_the_demand_within_the_neighbour_timeout_and_2_s()
    {
        await using var fleet = await LiveFleet.StartAsync();
        await ServeAsync(fleet);
        foreach (var id in new[] { "lis2", "lis5" })
        {
            fleet[id].Freeze();
            await fleet.UntilReferencesAsync(Shares(without: id), TimeSpan.FromSeconds(5 + 2));

            fleet[id].Thaw();
            await fleet.UntilReferencesAsync(Shares());
        }
    }

    [Fact]
    public async Task A_node_that_is_in_no_other_fleet_file_takes_its_share_with_no_restart_of_the_others()
    {
        await using var fleet = await LiveFleet.StartAsync();
        await ServeAsync(fleet);
        using var folder = new TempFolder();
        var extended =
            File.ReadAllText(fleet.FleetFile) + "  lis7: { neighbours: [lis4], resources: { gen: { kind: generator, max_w: 2800 } } }\n";
        folder.Write("fleet.yaml", extended);
        await using var newcomer = ChildProcess.Apportion("node", "--fleet", folder["fleet.yaml"], "--id", "lis7");

        await fleet.UntilReferencesAsync([450, 1000, 300, 360, 450, 600]);
        await fleet.Probe.UntilAsync<FleetStatus>(
            fleet.Topics.FleetStatus, status => status is { NodesOnline: 7, ReferenceW: > 3999 and < 4001 });
    }

    /// <summary>lis2's array, which is in full sun until it is told otherwise, gives first; the generators share the rest.</summary>
    private static double[] Shares(string? without = null)
    {
        var sunWatts = without == "lis2" ? 0 : 1000;
        var ratedWatts = LiveFleet.Ids.Zip(RatedWatts).Where(node => node.First != without).Sum(node => node.Second);
        return [.. LiveFleet.Ids.Zip(RatedWatts, (id, rated) =>
            id == without ? double.NaN : id == "lis2" ? sunWatts : (DemandWatts - sunWatts) * rated / ratedWatts)];
    }

    private static async Task ServeAsync(LiveFleet fleet)
    {
        Assert.True((await fleet.DemandAsync($"{DemandWatts}")).Accepted);
        await fleet.UntilReferencesAsync(Shares());
    }
}
