using System.Net;
using System.Net.Sockets;
using Apportion.Converters.Rigs;

namespace Apportion.Converters.Tests.Udp;

public class UdpDriverTests
{
    private readonly int simulatorPort = Ports.Free();
    private readonly int listenPort = Ports.Free();

    [Theory]
    [InlineData("rtds", "layout: plain", "")]
    [InlineData("opal-rt", "layout: opal-rt, device_id: 7", "7 1 16 ")]
    public async Task An_independent_simulator_gets_the_references_and_only_its_sound_datagrams_are_measured(
        string layout, string keys, string firstHeader)
    {
        var script = Path.Combine(Repository.Root, "tests/converters/Udp/simulator.py");
        await using var simulator = new ChildProcess("/usr/bin/python3", [script, $"{simulatorPort}", layout]);
        await Wait.UntilAsync(() => simulator.OutputLines.Count > 0, explain: simulator.ToString);

        await using (var bank = new RunningBank(Resources($"frequency: true, {keys}")))
        {
            bank.Command("gen", 1250);
            bank.Command("store", -500);

            var store = await bank.UntilAsync("store", reading => reading.MeasuredWatts is not null);
            Assert.Equal((-250, 49.75, null), (store.MeasuredWatts, store.FrequencyHz, store.Fault));
            Assert.True(store.DroppedDatagrams >= 3, $"{store}");
            Assert.Contains("was dropped", store.Warning);
            Assert.All(bank.Readings, reading => Assert.True(reading.MeasuredWatts is null or 625 or -250, $"{reading}"));
            Assert.Equal($"{firstHeader}1250.0 -500.0", simulator.OutputLines[1]);
            bank.Command("gen", 0);
        }

        await Wait.UntilAsync(() => $" {simulator.OutputLines[^1]}".EndsWith(" 0.0 -500.0", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_plant_follows_over_udp_and_gives_its_frequency()
    {
        var resources = Resources("layout: opal-rt, frequency: true, poll_s: 0.02");
        await using var rig = await RunningRig.StartAsync(Rig.SpecFor(resources[0].Converter, null), resources);
        await using var bank = new RunningBank(resources);
        bank.Command("store", -2000);
        Assert.Null((await bank.ReachAsync("gen", 1250)).FrequencyHz);

        rig.Plant.FrequencyHz = 49.9;

        var store = await bank.UntilAsync("store", reading => reading.FrequencyHz == 49.9 && Near(-2000, reading.MeasuredWatts));
        Assert.Equal((0, null), (store.DroppedDatagrams, store.Warning));
    }

    [Fact]
    public async Task A_simulator_that_sends_at_every_step_gives_the_node_its_newest_values_and_no_flood()
    {
        using var simulator = new UdpClient(new IPEndPoint(IPAddress.Loopback, simulatorPort));
        await using var bank = new RunningBank(Resources("type: int16, byte_order: little"));
        bank.Command("gen", 1);
        bank.Command("store", 2);
        var request = await simulator.ReceiveAsync(Cancel);
        Assert.Equal(new IPEndPoint(IPAddress.Loopback, listenPort), request.RemoteEndPoint);
        var started = TimeProvider.System.GetTimestamp();

        for (byte watts = 1; watts <= 100; watts++)
        {
            simulator.Send([watts, 0, 0, 0], request.RemoteEndPoint);
        }

        await bank.UntilAsync("gen", reading => reading.MeasuredWatts == 100);
        var mostReadings = 2 + (TimeProvider.System.GetElapsedTime(started) / Seconds(0.005));
        Assert.InRange(bank.Readings.Count(reading => reading is { Resource: "gen", MeasuredWatts: not null }), 1, mostReadings);
    }

    [Fact]
    public async Task A_port_that_is_taken_is_a_fault_until_it_is_free()
    {
        using var other = new UdpClient(new IPEndPoint(IPAddress.Loopback, listenPort));
        await using var bank = new RunningBank(Resources("layout: plain"));
        await bank.UntilAsync("gen", reading => reading.Fault?.Contains($"on 127.0.0.1:{listenPort}") == true);

        other.Close();

        await bank.UntilAsync("gen", reading => reading.Fault is null);
    }

    private ResourceSpec[] Resources(string keys) =>
    [
        .. FleetFile.Parse(
            $$"""
            fleet: lab
            nodes:
              n1:
                converter: { driver: udp, url: "udp://127.0.0.1:{{simulatorPort}}", listen_port: {{listenPort}}, {{keys}} }
                resources:
                  gen: { kind: generator, max_w: 1500 }
                  store: { kind: battery, min_w: -3000, max_w: 3000 }
            """,
            "/lab/fleet.yaml").Nodes[0].Resources,
    ];
}
