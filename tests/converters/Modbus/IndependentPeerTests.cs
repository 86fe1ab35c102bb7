using Apportion.Converters.Tests.SunSpec;

namespace Apportion.Converters.Tests.Modbus;

/// <summary>Both ends of our Modbus against programs that share no code with it.</summary>
public class IndependentPeerTests
{
    [Theory]
    [InlineData("tcp")]
    [InlineData("rtu")]
    public async Task The_driver_reads_and_sets_a_device_served_by_pymodbus(string mode)
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var port = Ports.Free();
        var script = Path.Combine(Repository.Root, "tests/converters/Modbus/pymodbus_device.py");
        await using var peer = new ChildProcess(
            "/usr/bin/python3", [script, mode == "tcp" ? $"{port}" : cable.Far, .. Dumps.Inverter().Select(word => $"{word}")]);
        var spec = mode == "tcp"
            ? ModbusUrl.Parse($"modbus://127.0.0.1:{port}/7")!
            : new() { Driver = DriverKind.Sunspec, Port = cable.Near, Unit = 7 };
        await using var bank = new RunningBank(Roof with { Converter = spec });

        bank.Command("roof", 1000);

        await Wait.UntilAsync(() => peer.OutputLines.Count >= 2, explain: () => $"{peer.Error}\n{string.Join('\n', bank.Lines)}");
        Assert.Equal([$"{Dumps.Controls + 5}: 2500 0 30", $"{Dumps.Controls + 9}: 1"], peer.OutputLines.Take(2));
        await bank.UntilAsync("roof", reading => reading.MeasuredWatts == 1080);
    }

    [Theory]
    [InlineData("tcp")]
    [InlineData("rtu")]
    public async Task Mbpoll_reads_and_sets_the_plant(string mode)
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var port = $"{Ports.Free()}";
        var fleet = folder.Write("fleet.yaml", """
            fleet: lab
            nodes:
              n1:
                resources:
                  roof: { kind: pv, max_w: 4000, converter: { driver: sunspec, port: tty, unit: 7 } }
            """);
        await using var plant = ChildProcess.Apportion(
            "plant", "--fleet", fleet, "--id", "n1", "--port", mode == "tcp" ? port : cable.Far, "--models", "103,120,123");
        await Wait.UntilAsync(() => plant.Error.Contains("Playing roof"), explain: plant.ToString);
        string[] link = mode == "tcp" ? ["-p", port, "127.0.0.1"] : ["-b", "9600", "-P", "none", cable.Near];
        async Task<string> PollAsync(string options, params string[] values)
        {
            var outcome = await ChildProcess.RunAsync(
                "mbpoll", ["-m", mode, "-a", "7", "-0", "-1", "-o", "10", .. options.Split(' '), .. link, .. values]);
            return outcome.Output.Replace(" ", "").Replace("\t", "") + outcome.Error;
        }

        Assert.Contains("[40000]:0x5375\n[40001]:0x6E53\n[40002]:0x0001", await PollAsync("-t 4:hex -r 40000 -c 3"));
        Assert.Contains("Written3", await PollAsync("-r 40155", "2500", "0", "600"));
        Assert.Contains("Written1", await PollAsync("-r 40159", "1"));
        await Wait.UntilAsync(async () => (await PollAsync("-r 40084 -c 2")).Contains("[40084]:1000\n[40085]:0"));
        Assert.Contains("Illegal data address", await PollAsync("-r 40084", "1"));
        Assert.Contains("Illegal function", await PollAsync("-t 3 -r 40084"));
    }
}
