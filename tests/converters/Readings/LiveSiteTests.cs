using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Converters.Tests.Commands;
using Apportion.Converters.Tests.Mapped;

namespace Apportion.Converters.Tests.Readings;

/// <summary>The aggregator and two nodes as processes on Mosquitto, with their batteries and the site's true power in pymodbus.</summary>
[Collection(nameof(LiveFleetTests))]
public sealed class LiveSiteTests
{
    private const string ShellyTopic = "shellypro3em/status/em:0";

    private readonly Topics topics = new("site");

    /// <summary>The two sites mostly wait, so they run side by side.</summary>
    [Fact]
    public Task A_Shelly_on_MQTT_and_an_SDM630_on_pymodbus_each_hold_0_W_as_the_load_behind_them_steps() =>
        Task.WhenAll(HoldAsync("shelly"), HoldAsync("sdm630"));

    private async Task HoldAsync(string kind)
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        await using var site = await PythonDevice.ModbusAsync("marstek", "marstek", "sdm630");
        var modbus = $"modbus://127.0.0.1:{site.Port}";
        var meter = kind == "shelly"
            ? $"topic: '{ShellyTopic}', pointer: /total_act_power"
            : $"url: '{modbus}/3', register: 52, table: input, type: float32";
        string Store(int unit) =>
            $"{{ kind: battery, min_w: -2500, max_w: 2500, converter: {{ map: marstek-venus-e, url: '{modbus}/{unit}' }} }}";
        var fleet = folder.Write("fleet.yaml", $$"""
            fleet: site
            broker: {{broker.Url}}
            grid: { meter: { {{meter}}, positive: import } }
            standing_demand: self-consumption
            nodes:
              a: { neighbours: [b], resources: { store: {{Store(1)}} } }
              b: { resources: { store: {{Store(2)}} } }
            """);
        await using var shelly = new ChildProcess("mosquitto_pub", ["-h", "127.0.0.1", "-p", $"{broker.Port}", "-t", ShellyTopic, "-l"]);
        await using var publishing = TimeProvider.System.CreateTimer(
            _ =>
            {
                shelly.Input.Write(Encoding.ASCII.GetBytes($$"""{"id":0,"total_act_power":{{site.ImportedWatts}}.0}""" + "\n"));
                shelly.Input.Flush();
            },
            null,
            TimeSpan.Zero,
            TimeSpan.FromSeconds(1));
        await using var a = ChildProcess.Apportion("node", "--fleet", fleet, "--id", "a");
        await using var b = ChildProcess.Apportion("node", "--fleet", fleet, "--id", "b");
        await using var aggregator = ChildProcess.Apportion("aggregator", "--fleet", fleet, "--data", folder["data"]);
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topics.FleetStatus);
        await probe.UntilAsync<FleetStatus>(topics.FleetStatus, status => status is { NodesOnline: 2, GridW: 0, MeasuredW: 0 });

        foreach (var loadWatts in (int[])[3000, -1000])
        {
            await site.TellAsync($"load {loadWatts}");
            bool IsHeld() => Math.Abs(site.ImportedWatts) <= 60;
            await Wait.UntilAsync(IsHeld, TimeSpan.FromSeconds(15), () => $"{site.Process}\n{aggregator}");
            await Wait.ThroughoutAsync(IsHeld, TimeSpan.FromSeconds(2), site.Process.ToString);
        }

        await probe.UntilAsync<FleetStatus>(topics.FleetStatus, status => Near(0, status.GridW, 60) && Near(-1000, status.MeasuredW, 60));
    }

    [Fact]
    public async Task A_node_reads_its_load_and_its_sun_and_says_why_one_is_unknown()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        await using var server = await PythonDevice.HttpAsync();
        var fleet = folder.Write("fleet.yaml", $$"""
            fleet: site
            broker: {{broker.Url}}
            nodes:
              a:
                resources:
                  house: { kind: load, reading: { topic: tele/house/SENSOR, pointer: /ENERGY/Power } }
                  roof:
                    kind: pv
                    max_w: 4000
                    reading: { url: "http://127.0.0.1:{{server.Port}}/rpc/EM.GetStatus?id=0", pointer: /total_act_power, scale: 2 }
            """);
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topics.NodeStatus("a"));
        await using var node = ChildProcess.Apportion("node", "--fleet", fleet, "--id", "a");
        Task UntilHouseAsync(string payload, Func<ResourceStatus, bool> condition) => Wait.UntilAsync(
            async () =>
            {
                await probe.PublishAsync("tele/house/SENSOR", payload);
                return probe.Latest<NodeStatus>(topics.NodeStatus("a"))?.Resources is [var house, _] && condition(house);
            },
            explain: node.ToString);

        var first = await probe.UntilAsync<NodeStatus>(topics.NodeStatus("a"), status => status.Resources is [_, { MaxW: 2468 }]);
        Assert.Null(first.Resources[0].MeasuredW);
        await UntilHouseAsync("""{"ENERGY": {"Power": 450}}""", house => house is { MeasuredW: -450, Fault: null });
        await UntilHouseAsync("""{"ENERGY": {"Total": 3}}""", house => house.MeasuredW is null && house.Fault?.Contains("'Total'") == true);
    }
}
