using System.Text.Json.Nodes;
using Apportion.Testing;

namespace Apportion.HomeAssistant.Tests;

/// <summary>A real aggregator and node on a real Mosquitto, seen as Home Assistant sees them.</summary>
public sealed class LiveTests
{
    private const string Root = "apportion/f/home-assistant/";

    [Fact]
    public async Task The_controls_work_entities_follow_their_source_and_counts_outlive_the_broker()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        var fleet = folder.Write("fleet.yaml", $$"""
            fleet: f
            broker: {{broker.Url}}
            home_assistant: { period_s: 1 }
            nodes: { a: { resources: { gen: { kind: generator, max_w: 9000 } } } }
            """);
        using var probe = await MqttProbe.ConnectAsync(broker.Address, "homeassistant/#", Root + "#");
        await using var aggregator = ChildProcess.Apportion("aggregator", "--fleet", fleet);
        await using var node = ChildProcess.Apportion("node", "--id", "a", "--fleet", fleet);
        Task<JsonNode> UntilAsync(MqttProbe on, string topic, Func<JsonNode, bool> condition) => Latest(on, topic, condition, aggregator);

        var controls = (await UntilAsync(probe, "homeassistant/device/apportion_f_fleet/config", _ => true))["components"]!;
        var (number, button) = (controls["operator_demand"]!, controls["resume"]!);
        await broker.PublishAsync((string)number["command_topic"]!, ((string)number["command_template"]!).Replace("{{ value }}", "7200"));
        await UntilAsync(
            probe, Root + "fleet/state", state => (double?)state["power"] == 7200 && (double?)state["operator_demand"] == 7200);
        await UntilAsync(probe, Root + "a/energy", energy => (double)energy["gen_produced"]! > 2);
        await broker.PublishAsync((string)button["command_topic"]!, (string)button["payload_press"]!);
        await UntilAsync(probe, Root + "fleet/state", state => state["demand"] is null);

        await node.KillAsync();
        await UntilAsync(probe, Root + "a/state", state => !(bool)state["online"]!);
        var counted = (double)(await UntilAsync(probe, Root + "a/energy", _ => true))["gen_produced"]!;
        aggregator.Terminate();
        Assert.Equal(0, await aggregator.ExitAsync());
        await Wait.UntilAsync(() => probe.Texts(Root + "availability") is [.., "offline"]);

        await broker.RestartAsync();
        using var later = await MqttProbe.ConnectAsync(broker.Address, Root + "#");
        await using var restarted = ChildProcess.Apportion("aggregator", "--fleet", fleet);
        await Wait.UntilAsync(() => later.Texts(Root + "availability") is [.., "online"], explain: restarted.ToString);
        Assert.True((double)JsonNode.Parse(later.Texts(Root + "a/energy")[0])!["gen_produced"]! >= counted);
        await restarted.KillAsync();
        await Wait.UntilAsync(() => later.Texts(Root + "availability") is [.., "offline"]);
    }

    private static async Task<JsonNode> Latest(MqttProbe probe, string topic, Func<JsonNode, bool> condition, ChildProcess aggregator)
    {
        JsonNode? latest = null;
        await Wait.UntilAsync(
            () => probe.Texts(topic) is [.., var text] && condition(latest = JsonNode.Parse(text)!),
            explain: () => $"{topic}: {latest}\n{aggregator}");
        return latest!;
    }
}
