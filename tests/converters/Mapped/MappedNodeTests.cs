using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Node;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Converters.Tests.Mapped;

/// <summary>A whole node with a mapped device.</summary>
public class MappedNodeTests
{
    [Fact]
    public async Task A_device_that_a_duplicate_of_the_node_has_released_is_started_again()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var device = await PythonDevice.ModbusAsync("marstek");
        var converter = $"map: marstek-venus-e, url: 'modbus://127.0.0.1:{device.Port}/1'";
        var store = MapExamples.Resource($"kind: battery, min_w: -2500, max_w: 2500, fallback_w: 700, converter: {{ {converter} }}", "b");
        var fleet = new Fleet { Name = "lab", Nodes = [new() { Id = "n1", Resources = [store] }] };
        using var node = new NodeService(fleet, fleet.Nodes[0], broker.Address, new(NullLoggerFactory.Instance, TimeProvider.System));
        await node.StartAsync(Cancel);
        try
        {
            await Wait.UntilAsync(() => device.Watts == 700, explain: device.Process.ToString);

            // What a duplicate does as it stands down: it writes the map's stop, and says goodbye.
            await device.TellAsync("1 hr 42000 21947");
            Assert.Equal(0, device.Watts);
            var goodbye = Json.Encode(NodeStatus.Offline("n1", DateTimeOffset.UnixEpoch) with { Boot = "00000000000000ff" });
            await broker.PublishAsync(new Topics(fleet.Name).NodeStatus("n1"), Encoding.UTF8.GetString(goodbye));

            await Wait.UntilAsync(() => device.Watts == 700, explain: device.Process.ToString);
            Assert.Equal(2, device.Writes.Count(write => write == "1 42000: 21930"));
        }
        finally
        {
            await node.StopAsync(Cancel);
        }
    }

    [Fact]
    public async Task PV_whose_map_reads_no_power_is_asleep_only_when_its_gateway_says_so()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        ResourceSpec Pv(string read) => MapExamples.Resource(
            $"kind: pv, max_w: 800, converter: {{ driver: modbus, url: 'modbus://127.0.0.1:{device.Port}/1', "
            + $"read: {{ {read}: {{ register: 1 }} }}, write: {{ set: {{ register: 5, value: watts }} }} }}",
            "roof");
        Assert.True(Pv("power").Converter.Traits.ReportsNoPowerAsleep);
        Assert.False(Pv("reachable").Converter.Traits.ReportsNoPowerAsleep);

        await using var bank = new RunningBank(Pv("reachable"));
        bank.Command("roof", 400);
        await bank.UntilAsync("roof", reading => reading is { AvailableWatts: 0, Fault: null });
        await device.TellAsync("1 hr 1 1");
        await bank.UntilAsync("roof", reading => reading is { AvailableWatts: null, Warning: null, Fault: null });
    }
}
