using System.Net;
using System.Net.Sockets;
using Apportion.Contracts.Messages;

namespace Apportion.Converters.Tests.Udp;

/// <summary>A whole node, with <c>apportion plant</c> as its simulator.</summary>
public class UdpNodeTests
{
    [Fact]
    public async Task The_status_shows_the_simulators_power_and_frequency_and_counts_a_strangers_datagram()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        var listenPort = Ports.Free();
        var path = folder.Write("fleet.yaml", $$"""
            fleet: lab
            broker: {{broker.Url}}
            nodes:
              n1:
                converter: { driver: udp, url: "udp://127.0.0.1:{{Ports.Free()}}", listen_port: {{listenPort}}, frequency: true }
                resources: { gen: { kind: generator, max_w: 3000, fallback_w: 1200 } }
            """);
        var topic = new Topics("lab").NodeStatus("n1");
        using var probe = await MqttProbe.ConnectAsync(broker.Address, topic);
        await using var plant = ChildProcess.Apportion("plant", "--fleet", path, "--id", "n1", "--frequency-hz", "49.75");
        await using var node = ChildProcess.Apportion("node", "--fleet", path, "--id", "n1");
        await probe.UntilAsync<NodeStatus>(topic, status => Near(1200, status.MeasuredW) && status.FrequencyHz == 49.75);

        using var stranger = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        await stranger.SendAsync(new byte[8], new IPEndPoint(IPAddress.Loopback, listenPort), Cancel);

        var counted = await probe.UntilAsync<NodeStatus>(topic, status => status.Resources is [{ DroppedDatagrams: 1 }]);
        Assert.True(Near(1200, counted.MeasuredW), $"{counted.MeasuredW}");
        Assert.Contains("any_source_port", counted.Resources[0].Warning);
    }
}
