using Apportion.Converters.Tests.Modbus;

namespace Apportion.Converters.Tests.SunSpec;

public class FrequencyTests
{
    /// <summary>The id registers of model 101 in <see cref="Dumps.Inverter"/>, and of the first model in the others.</summary>
    private const int Inverter = Dumps.Power - 14, First = 40070;

    [Theory]
    [InlineData(16, 4998, 49.98)]
    [InlineData(16, 0xFFFF, null)]
    [InlineData(16, 0, null)]
    [InlineData(17, 0x8000, null)]
    [InlineData(38, 7, null)]
    public async Task Model_101_gives_it_with_its_scale_factor_unless_it_has_none_or_a_fault(int offset, ushort value, double? hertz) =>
        Assert.Equal(hertz, await ReadAsync(Dumps.Inverter(), Roof, Inverter + offset, value));

    [Fact]
    public async Task Model_113_gives_it_as_a_float() =>
        Assert.Equal(49.875, await ReadAsync(Dumps.Battery(), Store, First + 24, 0x4247, 0x8000));

    [Theory]
    [InlineData(1, 60.01)]
    [InlineData(0xFFFF, 60.01)]
    [InlineData(0, null)]
    public async Task Model_701_gives_it_unless_the_device_is_off_the_grid(ushort connected, double? hertz) =>
        Assert.Equal(hertz, await ReadAsync(Dumps.Der((14, 0), (15, 0)), Roof, First + 5, connected));

    private static async Task<double?> ReadAsync(ushort[] dump, ResourceSpec resource, int address, params ushort[] values)
    {
        await using var device = new FakeDevice(40000, dump);
        device.Change(address, values);
        await using var bank = new RunningBank(resource with { Converter = device.Serve() });
        return (await bank.UntilAsync(resource.Name, reading => reading.MeasuredWatts is not null)).FrequencyHz;
    }
}
