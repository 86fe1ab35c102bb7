using Apportion.Converters.Modbus;
using Apportion.Converters.Tests.Modbus;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>The driver against devices that act on what they are told.</summary>
public class SunSpecPlantTests
{
    [Theory]
    [InlineData("roof", 1000, 3000, 4000, 103, 120, 123)]
    [InlineData("gen", 1250, 300, 0, 701, 702, 704)]
    [InlineData("store", 1500, -2000, 0, 103, 124)]
    public async Task A_device_takes_two_references_in_a_row_holds_while_refreshed_and_then_reverts(
        string name, double first, double second, double safe, params int[] models)
    {
        var spec = ModbusUrl.Parse($"modbus://127.0.0.1:{Ports.Free()}")! with { Hold = Seconds(2) };
        var resource = new[] { Roof, Generator, Store }.Single(resource => resource.Name == name) with { Converter = spec };
        await using var rig = await RunningRig.StartAsync(spec, [resource], models);
        await using (var bank = new RunningBank(resource))
        {
            await bank.ReachAsync(name, first);
            await bank.ReachAsync(name, second);
            await Wait.ThroughoutAsync(() => Near(second, rig.Plant.Read(name).MeasuredWatts), Seconds(2.5));
        }

        await rig.UntilAsync(name, safe, within: Seconds(3));
    }

    [Fact]
    public async Task A_device_gives_the_plants_frequency()
    {
        var spec = ModbusUrl.Parse($"modbus://127.0.0.1:{Ports.Free()}")!;
        var roof = Roof with { Converter = spec };
        await using var rig = await RunningRig.StartAsync(spec, [roof]);
        rig.Plant.FrequencyHz = 59.93;

        await using var bank = new RunningBank(roof);

        await bank.UntilAsync("roof", reading => Near(59.93, reading.FrequencyHz, within: 1e-4));
    }

    [Fact]
    public async Task Devices_share_a_serial_line_and_a_dead_one_takes_no_other_with_it()
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        ConverterSpec Unit(byte unit) => new() { Driver = DriverKind.Sunspec, Port = cable.Near, Unit = unit, ReplyTimeout = Seconds(0.5) };
        ResourceSpec[] alive = [Roof with { Converter = Unit(1) }, Store with { Converter = Unit(2) }];
        await using var rig = await RunningRig.StartAsync(Unit(1) with { Port = cable.Far }, alive);
        await using var bank = new RunningBank([.. alive, Generator with { Converter = Unit(3) }]);

        var readings = await Task.WhenAll(bank.ReachAsync("roof", 1000), bank.ReachAsync("store", -2000));

        Assert.True(Near(50, readings[1].SocPercent, within: 5));
        Assert.EndsWith("unit 3 does not answer.", (await bank.UntilAsync("gen", _ => true)).Fault);
    }

    [Fact]
    public async Task The_last_reference_is_written_at_the_stop_whatever_the_least_interval()
    {
        var spec = ModbusUrl.Parse($"modbus://127.0.0.1:{Ports.Free()}")! with { Hold = Seconds(3600), MinInterval = Seconds(3600) };
        await using var rig = await RunningRig.StartAsync(spec, [Generator with { Converter = spec }]);
        await using (var bank = new RunningBank(Generator with { Converter = spec }))
        {
            await bank.ReachAsync("gen", 1000);
            bank.Command("gen", 200);
        }

        await rig.UntilAsync("gen", 200);
    }

    [Fact]
    public async Task A_late_reply_on_a_serial_line_is_not_taken_for_the_next_one()
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var spec = new ConverterSpec { Driver = DriverKind.Sunspec, Port = cable.Near, ReplyTimeout = Seconds(0.5) };
        await using var transport = await SerialTransport.OpenAsync(spec with { Port = cable.Far }, TimeProvider.System);
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        await using var bank = new RunningBank(Roof with { Converter = spec });
        var (framing, buffer, measurements) = (new RtuFraming(readsRequests: true), new byte[256], 0);
        byte[] withheld = [];

        while (measurements < 6)
        {
            var count = await transport.ReadAsync(buffer, Cancel).AsTask().WaitAsync(Wait.DefaultTimeout, TimeProvider.System, Cancel);
            framing.Add(buffer.AsSpan(0, count));
            if (framing.Take(_ => true) is { } request)
            {
                // The third measurement is answered only once the next request has come, and with a power of its own.
                var late = Pdu.AddressOf(request.Pdu) == Dumps.Power - 14 && request.Pdu[4] > 2 && ++measurements == 3;
                device.Change(Dumps.Power, (ushort)(late ? 999 : 108));
                var reply = framing.Encode(request with { Pdu = Pdu.Serve(request.Pdu, device) });
                await transport.WriteAsync(late ? [] : (byte[])[.. withheld, .. reply], Cancel);
                withheld = late ? reply : [];
            }
        }

        Assert.Equal([1080], bank.Readings.Select(reading => reading.MeasuredWatts).OfType<double>().Distinct());
    }
}
