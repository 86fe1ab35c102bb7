using static Apportion.Converters.Tests.Mapped.MapExamples;

namespace Apportion.Converters.Tests.Mapped;

public class MappedDriverTests
{
    [Fact]
    public async Task Start_is_written_once_on_each_connection_so_a_device_that_restarts_follows_again()
    {
        await using var first = await PythonDevice.ModbusAsync("marstek");
        await using var bank = new RunningBank(Battery(Marstek(first)));
        await bank.ReachAsync("store", 1000);
        await bank.ReachAsync("store", 700);
        Assert.Equal(["1 42000: 21930", "1 42021: 1000", "1 42010: 2", "1 42021: 700", "1 42010: 2"], first.Writes);

        await first.DisposeAsync();
        await bank.UntilAsync("store", reading => reading is { Fault: not null, MeasuredWatts: null });
        await using var second = await PythonDevice.ModbusAsync(first.Port, "marstek");

        await bank.UntilAsync("store", reading => reading is { Fault: null, MeasuredWatts: 700 });
        Assert.Equal("1 42000: 21930", second.Writes[0]);
    }

    [Fact]
    public async Task A_device_is_withdrawn_as_soon_as_its_broker_is_lost_and_started_again_when_it_is_back()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var bank = new RunningBank(Battery(
            $"driver: mqtt, url: '{broker.Url}', refresh_s: 600, "
            + "write: { start: { topic: mode, payload: remote }, set: { topic: power, value: watts } }"));
        bank.Command("store", 100);
        await bank.UntilAsync("store", reading => reading is { Fault: null, Writes: 2 });

        await broker.StopAsync();
        await bank.UntilAsync("store", reading => reading.Fault?.Contains(broker.Url) == true);
        await broker.StartAsync();

        await bank.UntilAsync("store", reading => reading is { Fault: null, Writes: 4 });
    }

    [Fact]
    public async Task Two_devices_share_a_serial_line()
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var devices = await PythonDevice.SerialAsync(cable.Far, "marstek", "sungrow");
        await using var bank = new RunningBank(
            Battery($"map: marstek-venus-e, port: '{cable.Near}', unit: 1, poll_s: 0.2", "a"),
            Battery($"map: sungrow-sh, port: '{cable.Near}', unit: 2, poll_s: 0.2, timeout_s: 1", "b"));

        await Task.WhenAll(bank.ReachAsync("a", 900), bank.ReachAsync("b", -400));

        Assert.Equal(-500, devices.ImportedWatts);
    }

    [Fact]
    public async Task A_reference_that_does_not_fit_is_clamped_and_said_so()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        await using var bank = new RunningBank(Battery($"{Plain(device)}, write: {{ set: {{ register: 5, value: watts, scale: 100 }} }}"));

        foreach (var (watts, word) in ((int, int)[])[(2000, 0x7FFF), (-2000, 0x8000)])
        {
            bank.Command("store", watts);
            await Wait.UntilAsync(() => device.Writes.Contains($"1 5: {word}"), explain: device.Process.ToString);
        }

        await bank.UntilAsync("store", reading => reading.Warning?.Contains("does not fit register 5 (int16)") == true);
    }

    [Fact]
    public async Task A_reference_is_ramped_and_refreshed_and_the_fallback_is_not_ramped()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        var converter = $"{Plain(device)}, ramp_w_per_s: 1000, refresh_s: 0.3, write: {{ set: {{ register: 5, value: watts }} }}";
        await using (var bank = new RunningBank(Battery(converter)))
        {
            bank.Command("store", 300);
            await Wait.UntilAsync(() => device.Writes.Count(write => write == "1 5: 300") >= 3, explain: device.Process.ToString);
            Assert.Equal(["1 5: 100", "1 5: 200", "1 5: 300"], device.Writes.Take(3));
            bank.Command("store", 2500);
        }

        await Wait.UntilAsync(() => device.Writes[^1] == "1 5: 2500", explain: device.Process.ToString);
    }

    [Fact]
    public async Task With_the_writes_of_the_day_used_up_a_rise_waits_and_a_fall_does_not()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        await using var bank =
            new RunningBank(Battery($"{Plain(device)}, max_writes_per_day: 30, write: {{ set: {{ register: 5, value: watts }} }}"));
        async Task WriteAsync(int watts)
        {
            bank.Command("store", watts);
            await Wait.UntilAsync(() => device.Writes.Contains($"1 5: {watts}"), explain: device.Process.ToString);
        }

        await WriteAsync(100);
        await WriteAsync(200);
        bank.Command("store", 300);
        await bank.UntilAsync("store", reading => reading.Warning?.Contains("used up") == true);
        await WriteAsync(50);

        Assert.Equal(["1 5: 100", "1 5: 200", "1 5: 50"], device.Writes);
    }

    [Fact]
    public async Task A_device_that_refuses_its_writes_is_never_reported_as_working()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        await using var bank = new RunningBank(
            Battery($"{Plain(device)}, read: {{ power: {{ register: 1 }} }}, write: {{ set: {{ register: 60000, value: watts }} }}"));

        bank.Command("store", 100);

        await bank.UntilAsync("store", reading => reading.Fault?.Contains("refuses to write register 60000") == true);
        Assert.All(bank.Readings, reading => Assert.NotNull(reading.Fault));
    }

    [Fact]
    public async Task A_gateway_whose_word_on_its_device_cannot_be_read_is_a_warning()
    {
        await using var device = await PythonDevice.ModbusAsync("plain");
        await using var bank = new RunningBank(
            Battery($"{Plain(device)}, read: {{ reachable: {{ register: 60000 }} }}, write: {{ set: {{ register: 5, value: watts }} }}"));

        bank.Command("store", 100);

        await bank.UntilAsync("store", reading => reading.Warning?.Contains("refuses to read register 60000") == true);
    }

    [Fact]
    public async Task A_device_that_hangs_delays_no_other_and_not_the_stop()
    {
        await using var server = await PythonDevice.HttpAsync();
        var url = $"driver: http, url: 'http://127.0.0.1:{server.Port}', timeout_s: 10, {Quick}";
        var bank = new RunningBank(
            Battery($"{url}, read: {{ power: {{ url: /hang }} }}, write: {{ set: {{ url: /hang, value: watts }} }}", "stuck"),
            Battery($"{url}, write: {{ set: {{ url: '/limit?kw=$value', value: watts, scale: 0.001 }} }}", "sound"));
        bank.Command("stuck", 100);
        await Wait.UntilAsync(() => server.Writes.Contains("POST /hang text/plain 100"), explain: server.Process.ToString);

        bank.Command("sound", -1234.4);

        await Wait.UntilAsync(() => server.Writes.Contains("GET /limit?kw=-1.234"), Seconds(2), server.Process.ToString);
        await bank.DisposeAsync().AsTask().WaitAsync(Seconds(2), TimeProvider.System, Cancel);
        Assert.Contains("did not acknowledge the fallback of stuck", Assert.Single(bank.Lines));
    }

    [Fact]
    public async Task Probe_reads_through_a_map_and_writes_nothing()
    {
        await using var device = await PythonDevice.ModbusAsync("marstek");

        var outcome = await ProbeAsync($"modbus://127.0.0.1:{device.Port}/1", "--map", "marstek-venus-e", "--watts", "750");

        Assert.Equal(0, outcome.ExitCode);
        Assert.Matches("soc_percent +64", outcome.Output);
        Assert.Matches("charge +register 42020 = 750", outcome.Output);
        Assert.Contains("When its node dies, it keeps its last reference.", outcome.Output);
        Assert.Empty(device.Writes);
    }

    [Fact]
    public async Task Probe_gives_the_power_its_sign_and_refuses_an_impossible_charge()
    {
        using var folder = new TempFolder();
        await using var device = await PythonDevice.ModbusAsync("plain");
        await device.TellAsync("1 hr 1 800 2 640 49985");
        var map = folder.Write("mine.yaml", """
            driver: modbus
            read:
              power: { register: 1 }
              charging: { register: 2 }
              soc_percent: { register: 3 }
              frequency_hz: { register: 4, type: uint16, scale: 0.001 }
            write: { set: { register: 5, value: watts } }
            """);

        var outcome = await ProbeAsync($"modbus://127.0.0.1:{device.Port}/1", "--map", map);

        Assert.Matches("power +-800 W", outcome.Output);
        Assert.Matches("frequency_hz +49.985 Hz", outcome.Output);
        Assert.Matches("soc_percent +unknown.*Check the 'scale'", outcome.Output);
        Assert.Equal(1, outcome.ExitCode);
    }

    [Fact]
    public async Task Probe_refuses_a_wrong_map_with_its_file_line_and_remedy()
    {
        using var folder = new TempFolder();
        var map = folder.Write("mine.yaml", "driver: modbus\nwrite:\n  set: [{ register: 1, value: wats }]\n");

        var outcome = await ProbeAsync($"modbus://127.0.0.1:{Ports.Free()}/1", "--map", map);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains($"{map}:3: 'value': 'wats' is unknown. Did you mean 'watts'?", outcome.Error);
    }

    [Fact]
    public async Task Check_says_what_each_device_does_when_its_node_dies()
    {
        using var folder = new TempFolder();
        var fleet = folder.Write("fleet.yaml", """
            fleet: lab
            nodes:
              a:
                resources:
                  luna: { kind: battery, min_w: -2500, max_w: 2500, converter: { map: huawei-luna, port: tty } }
                  roof: { kind: pv, max_w: 800, converter: { map: opendtu, params: { serial: 1 } } }
            """);

        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["check", "--fleet", fleet]);

        Assert.Contains("a/luna: when its node dies, the device goes back to its own control within 60 s.", outcome.Output);
        Assert.Contains("a/roof: when its node dies, the device keeps its last reference.", outcome.Output);
        Assert.Contains("a/luna, a/roof: the map has not been tried on hardware.", outcome.Output);
    }

    private static Task<Outcome> ProbeAsync(params string[] args) => ChildProcess.RunAsync(Repository.Tool, ["probe", .. args]);

    private static string Plain(PythonDevice device) => $"driver: modbus, url: 'modbus://127.0.0.1:{device.Port}/1', {Quick}";

    private static string Marstek(PythonDevice device) =>
        $"map: marstek-venus-e, url: 'modbus://127.0.0.1:{device.Port}/1', {Quick}, poll_s: 0.1, refresh_s: 600";
}
