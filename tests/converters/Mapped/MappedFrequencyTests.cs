using Apportion.Converters.Tests.Modbus;
using static Apportion.Converters.Tests.Mapped.MapExamples;

namespace Apportion.Converters.Tests.Mapped;

public class MappedFrequencyTests
{
    [Fact]
    public async Task A_frequency_is_reported_once_and_never_repeated_with_later_readings()
    {
        await using var device = new FakeDevice(0, [800, 0, 0]);
        await using var broker = await Mosquitto.StartNewAsync();
        await using var bank = new RunningBank(Store(device, $"topic: hz, broker: '{broker.Url}'"));
        await bank.ReachAsync("store", 800);
        await Wait.UntilAsync(async () =>
        {
            await broker.PublishAsync("hz", "50");
            return bank.Readings.Any(reading => reading.FrequencyHz == 50);
        });

        await broker.PublishAsync("hz", "49.8");

        await Wait.UntilAsync(() => bank.Readings.SkipWhile(reading => reading.FrequencyHz != 49.8).Count() > 5);
        Assert.Equal(800, Assert.Single(bank.Readings, reading => reading.FrequencyHz == 49.8).MeasuredWatts);
    }

    [Theory]
    [InlineData(499, "Check the 'scale' of 'frequency_hz'")]
    [InlineData(49980, "Check the 'scale' of 'frequency_hz'")]
    [InlineData(0, "sees no grid")]
    [InlineData(0xFFFF, "not available")]
    public async Task An_impossible_frequency_is_a_warning_and_leaves_the_power_alone(ushort raw, string warning)
    {
        await using var device = new FakeDevice(0, [800, 5000, 0]);
        await using var bank = new RunningBank(Store(device, "register: 1, type: uint16, scale: 0.01"));
        bank.Command("store", 800);
        await Wait.UntilAsync(() => bank.Readings.Any(reading => reading.FrequencyHz == 50));

        device.Change(1, raw);

        Assert.Equal(800, (await bank.UntilAsync("store", reading => reading.Warning?.Contains(warning) == true)).MeasuredWatts);
        Assert.All(bank.Readings, reading => Assert.True(reading.FrequencyHz is null or 50));
    }

    private static ResourceSpec Store(FakeDevice device, string frequency) => Battery(
        $"driver: modbus, url: '{device.Serve()}', poll_s: 0.1, timeout_s: 10, write: {{ set: {{ register: 2, value: watts }} }}, "
        + $"read: {{ power: {{ register: 0 }}, frequency_hz: {{ {frequency} }} }}");
}
