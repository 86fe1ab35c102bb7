using Apportion.Contracts.Messages;

namespace Apportion.Converters.Tests.Commands;

public sealed class RetainedUpdateTests
{
    [Fact]
    public async Task An_update_that_the_broker_has_kept_is_not_news_and_one_that_is_published_with_retain_is()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        var path = folder.Write("fleet.yaml", $$"""
            fleet: lab
            broker: {{broker.Url}}
            nodes:
              n1:
                resources: { oven: { kind: load, load_w: 10 }, pump: { kind: load } }
            """);
        var topics = new Topics("lab");
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topics.NodeStatus("n1"));
        await broker.PublishAsync(topics.ResourceSet("n1", "oven"), "3000", retain: true);
        await using var node = ChildProcess.Apportion("node", "--fleet", path, "--id", "n1");
        await probe.UntilAsync<NodeStatus>(topics.NodeStatus("n1"), status => status.Connection > 0);

        await broker.PublishAsync(topics.ResourceSet("n1", "pump"), "200", retain: true);

        await probe.UntilAsync<NodeStatus>(topics.NodeStatus("n1"), status => status.Resources[1].ReferenceW == -200);
        Assert.Equal(-210, probe.Latest<NodeStatus>(topics.NodeStatus("n1"))!.ReferenceW);
    }
}
