using System.Text.Json.Nodes;
using Apportion.Contracts.Messages;

namespace Apportion.Deployment.Tests.Mesh;

public sealed class HomeAssistantMeshTests
{
    private const string Identity = "home-assistant";

    [Fact]
    public async Task Home_Assistant_sees_the_fleet_and_sets_its_demand_through_the_bridge_and_can_do_no_more()
    {
        await using var mesh = new ProcessMesh(new MeshLayout { Size = 2, Settings = "home_assistant: true" });
        await mesh.WriteAsync();
        await mesh.StartBrokerAsync(MeshRig.Site);
        await mesh.StartServiceAsync("aggregator");
        var login = mesh.Login(MeshRig.Site, Identity);
        var bridge = Path.Combine(Path.GetDirectoryName(login.CertFile)!, "home-assistant-bridge.conf");
        await using var own = await Mosquitto.StartNewAsync(
            $"allow_anonymous true\n{await File.ReadAllTextAsync(bridge, TestContext.Current.CancellationToken)}");
        using var home = await MqttProbe.ConnectAsync(own.Address, "#");

        const string Config = "homeassistant/device/apportion_paper_fleet/config";
        await Wait.UntilAsync(
            () => home.Texts(Config).Count > 0 && home.Texts(mesh.Topics.Root + "home-assistant/availability") is [.., "online"],
            explain: mesh.Logs);
        await home.PublishAsync((string)JsonNode.Parse(home.Texts(Config)[0])!["components"]!["operator_demand"]!["command_topic"]!, "700");
        await home.UntilAsync<DemandResult>(mesh.Topics.DemandResult, result => result is { Accepted: true, Watts: 700 });

        home.Clear();
        await home.PublishAsync("homeassistant/status", "online");
        await Wait.UntilAsync(() => home.Texts(Config).Count > 0, explain: mesh.Logs);

        var topics = mesh.Topics;
        foreach (var topic in (string[])[topics.NodeDemand("lis1"), topics.FleetStatus, topics.FaultsSet, Config])
        {
            var outcome = await ChildProcess.RunAsync(
                "mosquitto_pub",
                [
                    "-L", $"{login}/{topic}", "-V", "5", "-q", "1", "-m", "x",
                    "--cafile", login.CaFile!, "--cert", login.CertFile!, "--key", login.KeyFile!,
                ]);
            Assert.Contains("Not authorized", outcome.Error, StringComparison.Ordinal);
        }
    }
}
