using Apportion.Contracts;
using Apportion.Converters.SunSpec;
using Apportion.Converters.Tests.Modbus;

namespace Apportion.Converters.Tests.SunSpec;

public class ProbeTests
{
    [Theory]
    [InlineData(40000)]
    [InlineData(0)]
    [InlineData(50000)]
    public async Task A_device_is_found_at_any_base_past_unknown_models_and_nothing_is_written(int start)
    {
        await using var device = new FakeDevice(start, Dumps.Inverter());

        var probe = await Probe.ReadAsync(device.Serve(), TimeProvider.System, Cancel);

        Assert.Equal([1, 64001, 101, 120, 123, 124], probe.Models);
        Assert.Equal(("Example", "EX-4", 1080, 4000), (probe.Manufacturer, probe.Model, probe.PowerW, probe.RatedW));
        Assert.Equal((49.98, 21_707_970, null), (probe.FrequencyHz, probe.EnergyWh, probe.SocPercent));
        Assert.Equal((ResourceKind.Pv, "123.WMaxLimPct", "goes to full output"), (probe.Kind, probe.Control, probe.SafeState));
        Assert.Empty(device.Writes);
    }

    [Theory]
    [InlineData(27800, -2, 278.0)]
    [InlineData(2780, -1, 278.0)]
    [InlineData(-5, 1, -50.0)]
    [InlineData(0x8000, 1, null)]
    [InlineData(278, 0x8000, null)]
    [InlineData(278, 11, null)]
    public async Task Power_is_read_with_its_scale_factor_and_not_implemented_is_unknown(int raw, int scale, double? watts)
    {
        var words = Dumps.Inverter();
        (words[Dumps.Power - 40000], words[Dumps.Power - 39999]) = ((ushort)raw, (ushort)scale);

        Assert.Equal(watts, (await ReadAsync(words)).PowerW);
    }

    [Fact]
    public async Task A_battery_is_known_by_its_storage_model()
    {
        var probe = await ReadAsync(Dumps.Battery());

        Assert.Equal((ResourceKind.Battery, 278.5, 62.5, 5000), (probe.Kind, probe.PowerW, probe.SocPercent, probe.ChargeW));
        Assert.Equal(("124.OutWRte", null), (probe.Control, probe.RatedW));
    }

    [Fact]
    public async Task A_chain_without_its_end_mark_is_read_and_a_device_without_controls_says_so()
    {
        var probe = await ReadAsync(Dumps.Der()[..^2]);

        Assert.Equal((9800, 10000, 8000, null), (probe.PowerW, probe.RatedW, probe.MaxW, probe.Control));
    }

    [Fact]
    public async Task PV_that_can_revert_to_a_value_is_said_to_run_free_without_fallback_w() => Assert.Equal(
        "goes to the resource's fallback_w, or runs free if that is not set",
        (await ReadAsync(Dumps.Der((14, 0), (15, 0), (16, 0), (17, 1), (18, 0), (19, 0)))).SafeState);

    [Fact]
    public async Task A_device_that_is_not_SunSpec_is_a_plain_error() =>
        Assert.Contains(
            "no SunSpec marker", (await Assert.ThrowsAsync<OperationFailedException>(() => ReadAsync(new ushort[100]))).Message);

    [Fact]
    public async Task Any_damage_to_the_registers_gives_finite_values_or_a_plain_error()
    {
        await using var device = new FakeDevice(40000, new ushort[400]);
        var (spec, read) = (device.Serve(), 0);
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var words = new[] { Dumps.Inverter(), Dumps.Battery(), Dumps.Der((22, 0), (24, 0)) }[seed % 3];
            for (var i = 0; i < 30; i++)
            {
                words[random.Next(2, words.Length)] = (ushort)(random.Next(2) == 0 ? random.Next(-12, 12) : random.Next());
            }

            device.Change(40000, words);
            var failure = await Record.ExceptionAsync(async () =>
            {
                var probe = await Probe.ReadAsync(spec, TimeProvider.System, Cancel);
                Assert.All(probe.Points.Values.OfType<double>(), value => Assert.InRange(value, -Limits.Watts, Limits.Watts));
                read++;
            });
            Assert.True(failure is null or OperationFailedException, $"seed {seed}: {failure}");
        }

        Assert.True(read > 150);
    }

    private static async Task<Probe> ReadAsync(ushort[] words)
    {
        await using var device = new FakeDevice(40000, words);
        return await Probe.ReadAsync(device.Serve(), TimeProvider.System, Cancel);
    }
}
