using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Deployment.Tests.Scenarios;

/// <summary>What a mesh has to come through, as processes and as containers. The tests take turns on one fleet.</summary>
public abstract class MeshScenarios(RunningFleet fleet)
{
    private readonly MeshRig mesh = fleet.Mesh;

    private IReadOnlyList<string> Ids => mesh.Layout.Ids;

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    public async Task With_this_delay_a_decision_is_within_1_W_and_nobody_falls_back_on_the_way(int delayMs)
    {
        await fleet.ServeAsync(7000);
        await mesh.SetFaultAsync(new FaultSpec("*", DelayMs: delayMs));
        fleet.Site.Clear();

        await fleet.SetSunAsync(400);
        await fleet.SharesAsync(MeshLayout.Shares(7000, Ids, sunWatts: 400));
        fleet.AssertNoFallback();
        await mesh.SetFaultAsync(new FaultSpec("*"));
    }

    [Fact]
    public async Task A_cut_bridge_is_noticed_and_worked_around_and_heals()
    {
        await fleet.ServeAsync(6000);
        await mesh.SetFaultAsync(new FaultSpec("lis2/lis3", Cut: true));
        fleet.Site.Clear();
        await Wait.UntilAsync(() => IsDown("lis2", "lis3") && IsDown("lis3", "lis2"), explain: fleet.Explain);

        await fleet.SetSunAsync(500);
        await fleet.SharesAsync(MeshLayout.Shares(6000, Ids, sunWatts: 500));
        fleet.AssertNoFallback();

        await mesh.SetFaultAsync(new FaultSpec("*"));
        await fleet.ServeAsync(6100);
    }

    [Fact]
    public async Task The_others_make_up_for_a_node_whose_broker_is_killed_until_it_is_back()
    {
        await fleet.ServeAsync(5000);
        await mesh.KillBrokerAsync("lis4");
        await fleet.SharesAsync(MeshLayout.Shares(5000, Ids.Except(["lis4"])));

        await mesh.StartBrokerAsync("lis4");
        await fleet.ServeAsync(5100);
    }

    // The lease leaves the broker and its bridges 10 s to come back, so no other fleet may be starting meanwhile.
    [Fact]
    public Task Power_is_undisturbed_while_the_site_broker_is_down_for_15_s() => StartupGate.RunAsync(async () =>
    {
        await fleet.ServeAsync(4000);
        var shares = MeshLayout.Shares(4000, Ids);
        var probes = await Task.WhenAll(Ids.Select(id => MqttProbe.ConnectAsync(mesh.Login(id), mesh.Topics.NodeStatus(id))));
        var pis = Ids.Zip(probes).ToDictionary();
        NodeStatus? OnItsPi(string id) => pis[id].Latest<NodeStatus>("#");
        await Wait.UntilAsync(() => RunningFleet.Meets(shares, OnItsPi), explain: fleet.Explain);

        await mesh.KillBrokerAsync(MeshRig.Site);
        await Wait.ThroughoutAsync(() => RunningFleet.Meets(shares, OnItsPi), TimeSpan.FromSeconds(15), fleet.Explain);
        var numbers = Ids.ToDictionary(id => id, id => OnItsPi(id)!.DemandNumber);
        await mesh.StartBrokerAsync(MeshRig.Site);
        await fleet.ListenAsync();

        // Power is safe again once a renewal of the lease has reached every node.
        await Wait.UntilAsync(() => Ids.All(id => OnItsPi(id)!.DemandNumber > numbers[id]), explain: fleet.Explain);
        foreach (var (id, pi) in pis)
        {
            Assert.True(pi.Heard.Count > 5);
            Assert.All(pi.All<NodeStatus>("#"), status => Assert.InRange(status.ReferenceW!.Value, shares[id] - 1, shares[id] + 1));
            pi.Dispose();
        }
    });

    [Fact]
    public async Task Brokers_started_in_reverse_order_find_each_other_and_the_next_demand_is_followed()
    {
        await fleet.ServeAsync(3000);
        await Task.WhenAll(mesh.Places.Select(mesh.KillBrokerAsync));
        foreach (var place in mesh.Places.Reverse())
        {
            await mesh.StartBrokerAsync(place);
        }

        await fleet.ListenAsync();
        await fleet.ServeAsync(3100);
    }

    [Fact]
    public async Task One_publish_is_delivered_once_and_crosses_only_its_own_link()
    {
        await fleet.ServeAsync(2000);
        var (link, goodbye) = (mesh.Topics.Link(to: "lis2", from: "lis1"), mesh.Topics.Goodbye("lis1"));
        var probes = await Task.WhenAll(mesh.Places.Select(place => MqttProbe.ConnectAsync(mesh.Login(place), link, goodbye)));
        int[] Copies(string topic) => [.. probes.Select(probe => probe.Texts(topic).Count(text => text == "once"))];
        using var lis1 = await MqttProbe.ConnectAsync(mesh.Login("lis1", "lis1"));
        await lis1.PublishAsync(link, "once");
        await lis1.PublishAsync(goodbye, "once");

        // At the site, then at lis1 to lis6.
        bool OnceEach() => Copies(link) is [0, 1, 1, 0, 0, 0, 0] && Copies(goodbye) is [0, 1, 1, 0, 0, 0, 1];
        string Explain() => $"link {string.Join(' ', Copies(link))}, goodbye {string.Join(' ', Copies(goodbye))}";
        await Wait.UntilAsync(OnceEach, explain: Explain);
        await Wait.ThroughoutAsync(OnceEach, TimeSpan.FromSeconds(2), Explain);
        Array.ForEach(probes, probe => probe.Dispose());
    }

    private bool IsDown(string id, string peer) => fleet.StatusOf(id)?.Neighbours.Contains(new(peer, LinkState.Up)) == false;
}
