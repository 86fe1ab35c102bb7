using System.Text.Json;
using Apportion.Converters.Tests.Modbus;
using Apportion.Converters.Tests.SunSpec;

namespace Apportion.Converters.Tests.Commands;

public class DeviceCommandTests
{
    [Fact]
    public async Task Probe_gives_unknown_power_at_night_as_null()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        device.Change(Dumps.Power, 0x8000);

        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["probe", $"{device.Serve()}", "--json"]);

        var json = JsonDocument.Parse(outcome.Output).RootElement;
        Assert.Equal(
            ["\"Example\"", "[1,64001,101,120,123,124]", "null", "4000"],
            new[] { "manufacturer", "models", "power_w", "rated_w" }.Select(name => json.GetProperty(name).GetRawText()));
    }

    [Fact]
    public async Task The_lines_that_probe_prints_for_a_serial_device_make_a_fleet_file()
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var store = Store with { Converter = new() { Driver = DriverKind.Sunspec, Port = cable.Near, Unit = 5, Baud = 19200 } };
        await using var rig = await RunningRig.StartAsync(store.Converter with { Port = cable.Far }, [store]);

        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["probe", cable.Near, "--unit", "5", "--baud", "19200"]);

        var lines = outcome.Output[outcome.Output.IndexOf("    resources:", StringComparison.Ordinal)..];
        var read = FleetFile.Parse($"fleet: lab\nnodes:\n  n1:\n{lines}", folder["fleet.yaml"]).Nodes[0].Resources[0];
        Assert.Equal(
            (store.Kind, -3000, 3000, 1000, $"{store.Converter}", 19200),
            (read.Kind, read.MinWatts, read.MaxWatts, read.CapacityWattHours, $"{read.Converter}", read.Converter.Baud));
    }

    [Theory]
    [InlineData("probe http://127.0.0.1/1", 2, "is not a Modbus address")]
    [InlineData("probe modbus://127.000.000.010:FREE/1", 2, "no leading zeros")]
    [InlineData("probe modbus://127.0.0.1:FREE/1", 1, "Cannot connect to 127.0.0.1:")]
    [InlineData("probe missing --parity 1", 2, "it takes none, even, odd")]
    [InlineData("plant --id n1", 2, "--port")]
    [InlineData("plant --id n1 --port missing", 1, "there is no such device")]
    [InlineData("plant --id n1 --port missing --cap-percent 0,3", 2, "from 0 to 100")]
    public async Task A_mistake_is_one_plain_line(string command, int exitCode, string expected)
    {
        using var folder = new TempFolder();
        folder.Write("fleet.yaml", "{ fleet: lab, nodes: { n1: { resources: { gen: { kind: generator, max_w: 1500 } } } } }");

        var outcome = await ChildProcess.RunAsync(
            Repository.Tool, command.Replace("FREE", $"{Ports.Free()}").Split(' '), folder: folder.Path);

        Assert.Equal((exitCode, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(expected, Assert.Single(outcome.Error.Split('\n')));
    }
}
