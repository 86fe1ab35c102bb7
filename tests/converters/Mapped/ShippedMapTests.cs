using static Apportion.Converters.Tests.Mapped.MapExamples;

namespace Apportion.Converters.Tests.Mapped;

/// <summary>Each shipped map follows its references and is released at the stop, against a far end that is not our code.</summary>
public class ShippedMapTests
{
    [Fact]
    public void Each_is_tested_here_and_says_that_it_is_untried_and_what_happens_when_its_node_dies()
    {
        Assert.Equal(
            ["huawei-luna", "marstek-venus-e", "opendtu", "sungrow-sh", "victron-ess", "victron-ess-three-phase", "zendure"],
            MapFile.Shipped);
        Assert.All(MapFile.Shipped, name =>
        {
            var text = File.ReadAllText(Path.Combine(Repository.Root, "examples", "maps", name + ".yaml"));
            Assert.Contains("\ntried_on_hardware: false\n", text);
            Assert.Contains("\nwhen_node_dies: ", text);
        });
    }

    [Theory]
    [InlineData("marstek-venus-e", "marstek")]
    [InlineData("sungrow-sh", "sungrow")]
    [InlineData("sungrow-sh", "sungrow_without_flags")]
    [InlineData("huawei-luna", "huawei")]
    public async Task A_battery_on_pymodbus(string map, string kind)
    {
        await using var device = await PythonDevice.ModbusAsync(kind);
        await using (var bank = new RunningBank(Battery($"map: {map}, url: 'modbus://127.0.0.1:{device.Port}/1', {Quick}, poll_s: 0.1")))
        {
            foreach (var watts in (int[])[1200, -800, 0, 300])
            {
                var reading = await bank.ReachAsync("store", watts);
                Assert.Equal((watts, 1, 64), (device.Watts, device.Controlled, reading.SocPercent));
            }

            Assert.All(bank.Readings, reading => Assert.Equal(64, reading.SocPercent));
        }

        await Wait.UntilAsync(() => device is { Watts: 0, Controlled: 0 }, explain: device.Process.ToString);
    }

    [Fact]
    public async Task Sungrow_never_has_a_power_that_was_not_asked_at_the_start_or_as_it_reverses()
    {
        await using var device = await PythonDevice.ModbusAsync("sungrow");
        await device.TellAsync("1 hr 13050 170 2222");
        var converter = $"map: sungrow-sh, url: 'modbus://127.0.0.1:{device.Port}/1', {Quick}, poll_s: 0.1";
        await using var bank = new RunningBank(Battery(converter));

        foreach (var watts in (int[])[2000, -200, -300, 2400])
        {
            await bank.ReachAsync("store", watts);
        }

        await Wait.UntilAsync(() => device.Watts == 2400);
        var powers = device.EveryWatts;
        Assert.Equal([0, 2000, 0, -200, -300, 0, 2400], powers.Where((watts, index) => index == 0 || watts != powers[index - 1]));
    }

    [Fact]
    public async Task Zendure_on_a_plain_web_server()
    {
        await using var device = await PythonDevice.HttpAsync();
        var converter = $"map: zendure, url: 'http://127.0.0.1:{device.Port}', params: {{ serial: WOB1 }}, {Quick}, poll_s: 0.1";
        await using (var bank = new RunningBank(Battery(converter)))
        {
            foreach (var watts in (int[])[600, -800, 0, 300])
            {
                Assert.Equal(64, (await bank.ReachAsync("store", watts)).SocPercent);
            }
        }

        await Wait.UntilAsync(() => device.Writes[^1].EndsWith("""1, "outputLimit": 0, "inputLimit": 0}}""", StringComparison.Ordinal));
        Assert.All(device.Writes, write => Assert.StartsWith("POST /properties/write application/json {", write));
    }

    [Theory]
    [InlineData("victron-ess", 1)]
    [InlineData("victron-ess-three-phase", 3)]
    public async Task Victron_with_the_clients_of_Mosquitto(string map, int phases)
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var heard = await SubscribeAsync(broker);
        bool IsSetTo(int watts) => Enumerable.Range(1, phases).All(phase =>
            LastOn(heard, $"W/c0619/vebus/276/Hub4/L{phase}/AcPowerSetpoint") == $$"""{"value": {{-watts / phases}}}""");

        var converter = $"map: {map}, url: '{broker.Url}', params: {{ portal: c0619, instance: 276 }}, {Quick}";
        await using (var bank = new RunningBank(Battery(converter)))
        {
            foreach (var watts in (int[])[1200, -900, 0, 300])
            {
                bank.Command("store", watts);
                await Wait.UntilAsync(() => IsSetTo(watts), explain: heard.ToString);
                await broker.PublishAsync("N/c0619/system/0/Dc/Battery/Soc", """{"value": 64.0}""");
                await broker.PublishAsync("N/c0619/vebus/276/Ac/ActiveIn/P", $$"""{"value": {{-watts}}}""");
                await bank.UntilAsync("store", reading => reading.MeasuredWatts == watts && reading.SocPercent == 64);
            }

            Assert.NotNull(LastOn(heard, "R/c0619/keepalive"));
            await broker.PublishAsync("N/c0619/vebus/276/Ac/ActiveIn/P", """{"value": null}""");
            await bank.UntilAsync("store", reading => reading is { MeasuredWatts: null, Warning: not null });
        }

        await Wait.UntilAsync(() => IsSetTo(0), explain: heard.ToString);
    }

    [Fact]
    public async Task OpenDtu_with_the_clients_of_Mosquitto()
    {
        const string Limit = "solar/1161/cmd/limit_nonpersistent_absolute";
        await using var broker = await Mosquitto.StartNewAsync();
        await broker.PublishAsync("solar/1161/0/power", "777", retain: true);
        await using var heard = await SubscribeAsync(broker);
        var converter = $"map: opendtu, broker: '{broker.Url}', params: {{ serial: 1161 }}, {Quick}";
        await using (var bank = new RunningBank(Resource($"kind: pv, max_w: 800, converter: {{ {converter} }}", "roof")))
        {
            foreach (var watts in (int[])[600, 0])
            {
                bank.Command("roof", watts);
                await Wait.UntilAsync(() => LastOn(heard, Limit) == $"{watts}", explain: heard.ToString);
                await broker.PublishAsync("solar/1161/0/power", $"{watts}.0", retain: true);
                await bank.UntilAsync("roof", reading => reading.MeasuredWatts == watts);
            }

            await broker.PublishAsync("solar/1161/status/reachable", "0", retain: true);
            await bank.UntilAsync("roof", reading => reading is { MeasuredWatts: null, Fault: null, Warning: not null });
            Assert.DoesNotContain(bank.Readings, reading => reading.MeasuredWatts == 777);
            bank.Command("roof", 0, freeUpTo: 800);
        }

        await Wait.UntilAsync(() => LastOn(heard, Limit) == "800", explain: heard.ToString);
        await using var later = await SubscribeAsync(broker);
        Assert.Null(LastOn(later, Limit));
    }

    private static string? LastOn(ChildProcess subscriber, string topic) =>
        subscriber.OutputLines.LastOrDefault(line => line.StartsWith(topic + " ", StringComparison.Ordinal))?[(topic.Length + 1)..];

    /// <summary>Returns once the subscriber has heard all that was retained.</summary>
    private static async Task<ChildProcess> SubscribeAsync(Mosquitto broker)
    {
        var subscriber = new ChildProcess("mosquitto_sub", ["-h", "127.0.0.1", "-p", $"{broker.Port}", "-t", "#", "-v"]);
        await Wait.UntilAsync(async () =>
        {
            await broker.PublishAsync("ready", "yes");
            return LastOn(subscriber, "ready") is not null;
        });
        return subscriber;
    }
}
