using System.Text;
using Apportion.Converters.Line;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Tests.Line;

public class LineFrequencyTests
{
    private static readonly ConverterSpec Polled = new() { Driver = DriverKind.Line, PollInterval = Seconds(0.02) };

    [Theory]
    [InlineData("hz=49.98765", 49.98765)]
    [InlineData("soc_percent=48,hz=60", 60.0)]
    [InlineData("hz=", null)]
    [InlineData("hz=0.000", null)]
    [InlineData("hz=-50", null)]
    [InlineData("hz=nan", null)]
    [InlineData("hz=1e999", null)]
    public void A_reply_may_give_the_frequency_and_keeps_its_power_if_that_is_unsound(string extras, double? hertz)
    {
        var body = $"ACK,7,gen,831.9,300,{extras}";
        var frame = LineFrame.Parse(Encoding.ASCII.GetBytes($"{body}*{Crc16.Of(Encoding.ASCII.GetBytes(body)):X4}"));

        var reading = Assert.IsType<AckFrame>(frame).Reading;

        Assert.Equal((831.9, hertz), (reading.MeasuredWatts, reading.FrequencyHz));
    }

    [Fact]
    public void A_new_frequency_counts_at_once_but_not_twice_within_half_a_poll()
    {
        var exchange = new LineExchange(Polled, ["gen"]);

        double?[] reported =
            [Reply(0, 50), Reply(0.020, 50), Reply(0.021, 49.8), Reply(0.025, 49.801), Reply(0.026, null), Reply(0.032, 49.7)];

        Assert.Equal([50, 50, 49.8, 49.8, null, 49.7], reported);

        double? Reply(double seconds, double? hertz)
        {
            var request = exchange.Request(Seconds(seconds), new("gen", 100));
            return exchange.Accept(Seconds(seconds), new(request.Sequence, new("gen") { FrequencyHz = hertz }))!.FrequencyHz;
        }
    }

    [Theory]
    [InlineData("poll_s: 0.01", null)]
    [InlineData("baud: 1200", null)]
    [InlineData("poll_s: 0.005, baud: 230400", null)]
    [InlineData("poll_s: 0.005", "Make 'poll_s' at least 0.01, or raise 'baud'.")]
    [InlineData("poll_s: 0.1, baud: 9600", "at least 0.109,")]
    [InlineData("poll_s: 0.5, baud: 1200", "Remove 'poll_s'")]
    [InlineData("poll_s: 2", "out of range")]
    public void The_fleet_file_refuses_polls_that_the_line_cannot_carry(string keys, string? expected)
    {
        var resources = $"{{ gen: {{ kind: generator, max_w: 1000, converter: {{ driver: line, port: /dev/a, {keys} }} }} }}";

        var error = Record.Exception(() => FleetFile.Parse($"fleet: lab\nnodes: {{ n1: {{ resources: {resources} }} }}", "/lab/f.yaml"));

        Assert.True(expected is null ? error is null : error?.Message.Contains(expected) == true, error?.Message);
    }

    [Fact]
    public async Task A_polled_converter_is_read_far_more_often_than_twice_a_second_and_gives_the_plants_frequency()
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var resource = Generator with { Converter = Polled with { Port = folder["tty"] } };
        await using var rig = await RunningRig.StartAsync(Polled with { Port = cable.Far }, [resource]);
        await using var bank = new RunningBank(resource);
        Assert.Null((await bank.ReachAsync("gen", 1000)).FrequencyHz);

        rig.Plant.FrequencyHz = 49.81234;

        // Twice a second, these would take 25 s.
        await Wait.UntilAsync(() => bank.Readings.Count(reading => reading.FrequencyHz == 49.81234) >= 50, Seconds(10));
    }
}
