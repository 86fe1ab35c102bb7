namespace Apportion.Deployment.Tests.Mesh;

public sealed class LongOutageTests
{
    [Fact]
    public async Task Bridges_come_back_within_seconds_to_brokers_that_were_down_for_a_minute()
    {
        await using var mesh = new ProcessMesh(new() { Size = 2 });
        await mesh.StartBrokersAsync();
        using var lis1 = await mesh.ListenAsync("lis1", "lis1");
        await Task.WhenAll(mesh.KillBrokerAsync("lis2"), mesh.KillBrokerAsync("site"));
        await Wait.ThroughoutAsync(() => !mesh.Broker("lis1").HasExited, TimeSpan.FromMinutes(1), mesh.Logs);

        await mesh.StartBrokerAsync("lis2");
        await mesh.StartBrokerAsync("site");
        using var lis2 = await mesh.ListenAsync("lis2", "lis2");
        using var site = await mesh.ListenAsync("site");
        var soon = TimeSpan.FromSeconds(10);
        await Task.WhenAll(
            lis1.ReachAsync(lis2, mesh.Topics.Link("lis2", "lis1"), soon),
            lis2.ReachAsync(lis1, mesh.Topics.Link("lis1", "lis2"), soon),
            lis1.ReachAsync(site, mesh.Topics.NodeStatus("lis1"), soon));
    }
}
