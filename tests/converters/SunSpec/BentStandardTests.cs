using Apportion.Converters.Modbus;
using Apportion.Converters.SunSpec;
using Apportion.Converters.Tests.Readings;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>Devices that refuse, hide or garble what the standard says they serve.</summary>
public class BentStandardTests
{
    private static readonly byte[] Refusal = [0x83, (byte)ExceptionCode.IllegalDataAddress];

    [Theory]
    [InlineData(4, false)]
    [InlineData(5, false)]
    [InlineData(6, false)]
    [InlineData(8, false)]
    [InlineData(9, false)]
    [InlineData(20, true)]
    public async Task A_device_that_will_not_read_one_point_of_model_123_is_driven(int offset, bool isSilent)
    {
        await using var device = new BentInverter(timer: true);
        var refusal = isSilent ? null : Refusal;
        device.Bend = (request, reply) => BentInverter.Reads(request, device.AddressOf(123) + offset) ? refusal : reply;
        var converter = device.Serve() with { ReplyTimeout = Seconds(isSilent ? 0.3 : 10) };
        await using var bank = new RunningBank(Roof with { Converter = converter });

        await bank.ReachAsync("roof", 1000);

        Assert.Equal(30, device[123, 7]);
    }

    [Fact]
    public async Task A_point_that_was_refused_only_at_first_is_read_again()
    {
        await using var inverter = new BentInverter(timer: true);
        inverter.Bend = (request, reply) => BentInverter.Reads(request, inverter.AddressOf(103) + 14) ? Refusal : reply;
        var spec = inverter.Serve();
        await using var bus = new ModbusBus(spec, TimeProvider.System);
        var device = await Device.DiscoverAsync(bus, spec, PointMap.Bases, Cancel);
        Task<double?> ReadAsync() => new Snapshot(device, Cancel).ValueAsync(PointMap.Watts);
        Assert.Null(await ReadAsync());

        inverter.Bend = (_, reply) => reply;
        for (var i = 0; i < 15; i++)
        {
            await ReadAsync();
        }

        Assert.Equal(4000, await ReadAsync());
    }

    [Fact]
    public async Task A_model_that_was_refused_only_at_first_ends_the_connection_so_that_the_next_finds_it()
    {
        await using var inverter = new BentInverter(timer: true, Dumps.DcInputs("StCha", "StDisCha"));
        inverter.Bend = (request, reply) => Pdu.AddressOf(request) == inverter.AddressOf(160) ? Refusal : reply;
        var spec = inverter.Serve();
        await using var bus = new ModbusBus(spec, TimeProvider.System);
        var device = await Device.DiscoverAsync(bus, spec, PointMap.Bases, Cancel);
        var connected = await Inverter.ConnectAsync(device, [], Cancel);
        async Task MeasureAsync(int times)
        {
            for (var i = 0; i < times; i++)
            {
                await connected.MeasureAsync(Cancel);
            }
        }

        await MeasureAsync(times: 16);
        inverter.Bend = (_, reply) => reply;

        var error = await Assert.ThrowsAsync<IOException>(() => MeasureAsync(times: 32));
        Assert.Contains("more SunSpec models", error.Message, StringComparison.Ordinal);

        // The driver tries a failed measurement once more, and only then connects again.
        await Assert.ThrowsAsync<IOException>(() => MeasureAsync(times: 1));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_meter_is_believed_to_read_0_W_only_if_it_says_so_twice(bool byRegister)
    {
        await using var device = new BentInverter(timer: true, Dumps.Model(203, 105, (18, -3680), (22, 0)));
        var address = device.AddressOf(203) + 18;
        var reads = 0;
        device.Bend = (request, reply) =>
        {
            if (BentInverter.Reads(request, address) && ++reads % 2 == 1)
            {
                reply.AsSpan(2 + (2 * (address - Pdu.AddressOf(request)))).Clear();
            }

            return reply;
        };
        var keys = $"url: '{device.Serve()}', poll_s: 0.1, timeout_s: 10{(byRegister ? $", register: {address}" : "")}";
        await using var meter = new RunningMeter(RunningMeter.FleetOf(keys));

        await Wait.UntilAsync(() => meter.Values.Count(value => value.Number is not null) >= 3);
        Assert.All(meter.Values.Select(value => value.Number).OfType<double>(), watts => Assert.Equal(-3680, watts));

        device[203, 18] = 0;
        await meter.UntilAsync(value => value.Number == 0);
    }

    [Theory]
    [InlineData(1080, null)]
    [InlineData(0x8000, null)]
    [InlineData(0, 0.0)]
    public async Task A_limit_of_0_percent_stands_only_if_the_power_bears_it_out(int watts, double? limitWatts)
    {
        await using var device = new BentInverter(timer: false) { [123, 5] = 0, [123, 9] = 1, Show = device => device[103, 14] = watts };

        Assert.Equal(limitWatts, (await Probe.ReadAsync(device.Serve(), TimeProvider.System, Cancel)).LimitW);
    }

    [Fact]
    public async Task An_enable_that_always_shows_as_on_is_written_once_and_a_forgotten_limit_is_written_again()
    {
        await using var device = new BentInverter(timer: false) { [123, 9] = 1 };
        var converter = device.Serve() with { Delay = TimeSpan.Zero, Settings = new SunSpecSettings(EnableMode.Once) };
        await using var bank = new RunningBank(Roof with { Converter = converter });
        await bank.ReachAsync("roof", 1000);

        device.ForgetLimit();

        await Wait.UntilAsync(() => device.OutputWatts == 1000);
        Assert.Equal([1], device.WrittenTo(123, 9));
    }

    [Theory]
    [InlineData(0xFF)]
    [InlineData(0)]
    public async Task A_limit_that_is_write_only_is_driven_and_enabled_once(byte readsAs)
    {
        await using var device = new BentInverter(timer: false);
        device.Bend = (request, reply) =>
        {
            if (BentInverter.Reads(request, device.AddressOf(123) + 9))
            {
                reply.AsSpan(2 + (2 * 5), 2).Fill(readsAs);
                reply.AsSpan(2 + (2 * 9), 2).Fill(readsAs);
            }

            return reply;
        };
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() });

        await bank.ReachAsync("roof", 0);
        await bank.ReachAsync("roof", 1000);

        Assert.Equal([0, 2500], device.WrittenTo(123, 5));
        Assert.Equal([1], device.WrittenTo(123, 9));
    }

    [Fact]
    public async Task A_device_that_is_silent_beyond_its_last_model_is_driven()
    {
        await using var device = new BentInverter(timer: true);
        device.Bend = (request, reply) => Pdu.AddressOf(request) >= device.AddressOf(123) + 26 ? null : reply;
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() with { ReplyTimeout = Seconds(0.3) } });

        Assert.Null((await bank.ReachAsync("roof", 1000)).Fault);
    }

    [Theory]
    [InlineData(103, 2)]
    [InlineData(103, 0)]
    [InlineData(103, 38)]
    [InlineData(120, 2)]
    [InlineData(123, 2)]
    public async Task One_bogus_reply_changes_neither_a_reading_nor_a_write(int model, int zerosFrom)
    {
        await using var device = new BentInverter(timer: true);
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() with { Hold = Seconds(1) } });
        await bank.ReachAsync("roof", 1000);
        var readings = bank.Readings.Count;
        var bent = 0;

        device.Bend = (request, reply) =>
        {
            if (BentInverter.Reads(request, device.AddressOf(model)) && Interlocked.Increment(ref bent) == 1)
            {
                reply.AsSpan(2 + (2 * zerosFrom)).Clear();
                reply[^1] = (byte)(model == 103 ? 7 : 0);
            }

            return reply;
        };

        await Wait.UntilAsync(() => bent > 2 && bank.Readings.Count > readings + 1);
        Assert.All(bank.Readings.Skip(readings), reading => Assert.True(reading is { MeasuredWatts: 1000, Fault: null }, $"{reading}"));
        Assert.Equal([2500], device.WrittenTo(123, 5).Distinct());
    }

    [Fact]
    public async Task A_fault_that_lasts_is_believed()
    {
        await using var device = new BentInverter(timer: true) { [103, 38] = 7 };
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() });

        Assert.EndsWith("reports a fault.", (await bank.UntilAsync("roof", _ => true)).Fault);
    }

    [Theory]
    [InlineData(4000, true)]
    [InlineData(2800, false)]
    public async Task A_standing_limit_is_shown_by_probe_and_is_a_warning_unless_max_w_keeps_to_it(double maxWatts, bool warns)
    {
        await using var device = new BentInverter(timer: true) { [123, 5] = 7000, [123, 9] = 1 };
        var converter = device.Serve();
        Assert.Equal(2800, (await Probe.ReadAsync(converter, TimeProvider.System, Cancel)).LimitW);
        await using var bank = new RunningBank(Roof with { MaxWatts = maxWatts, Converter = converter });

        var warning = (await bank.ReachAsync("roof", 1000)).Warning;

        Assert.True(warns ? warning?.Contains("a limit of 70 %") == true && warning.Contains("max_w: 2800") : warning is null, warning);
    }
}
