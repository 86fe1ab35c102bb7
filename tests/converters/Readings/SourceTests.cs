using Apportion.Converters.Tests.Mapped;

namespace Apportion.Converters.Tests.Readings;

/// <summary>What goes wrong between a meter and its reader is unknown, with its cause.</summary>
public class SourceTests
{
    [Fact]
    public async Task A_message_from_the_store_of_another_broker_does_not_count_and_a_live_one_does()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await broker.PublishAsync("meter", "500", retain: true);
        await using var meter = new RunningMeter(RunningMeter.FleetOf($"topic: meter, broker: '{broker.Url}', stale_s: 1"));

        await Wait.UntilAsync(() => broker.Process.Error.Contains(" as test.meter."), explain: broker.Process.ToString);
        await meter.UntilAsync(value => value.Number is null);
        await meter.UntilAsync(value => value.Number == 600, () => broker.PublishAsync("meter", "600", retain: true));
        await broker.PublishAsync("meter", new('1', 70_000));
        await meter.UntilAsync(value => value.Problem?.Contains("larger than 64 KiB") == true);

        Assert.DoesNotContain(meter.Values, value => value.Number == 500);

        // Mosquitto's log calls MQTT 3.1.1 p2, and MQTT 5 p5.
        Assert.Matches(@"as test\.meter\.\S+ \(p2,", broker.Process.Error);
    }

    [Theory]
    [InlineData("/large", "answers with more than 64 KiB")]
    [InlineData("/hang", "does not answer within 0.5 s")]
    [InlineData("/moved", "status 302")]
    [InlineData("/none?password=secret", "/none answers GET with status 404")]
    public async Task An_http_answer_has_limits(string path, string problem)
    {
        await using var server = await PythonDevice.HttpAsync();
        await using var meter = new RunningMeter(RunningMeter.FleetOf($"url: 'http://127.0.0.1:{server.Port}{path}', timeout_s: 0.5"));

        await meter.UntilAsync(value => value.Problem?.Contains(problem) == true);

        Assert.All(meter.Values, value => Assert.Null(value.Number));
    }

    [Fact]
    public async Task A_sunspec_device_without_a_meter_is_not_read_as_one()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        await device.TellAsync("1 hr 40000 21365 28243 1 65");
        await device.TellAsync("1 hr 40069 103 50");
        await using var meter = new RunningMeter(RunningMeter.FleetOf($"url: 'modbus://127.0.0.1:{device.Port}/1', poll_s: 0.1"));
        await meter.UntilAsync(value => value.Problem?.Contains("has no SunSpec meter. Its models are 1 103.") == true);

        await device.TellAsync("1 hr 40139 32768");
        await device.TellAsync("1 hr 40121 201 105");
        await meter.UntilAsync(value => value.Problem?.Contains("gives no value for 201.W") == true);

        await device.DisposeAsync();
        await meter.UntilAsync(value => value.Problem?.Contains("Cannot connect") == true);
        Assert.All(meter.Values, value => Assert.Null(value.Number));
    }
}
