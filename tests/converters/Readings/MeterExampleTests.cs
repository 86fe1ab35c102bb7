using System.Text.RegularExpressions;
using Apportion.Converters.Readings;
using Apportion.Converters.Tests.Mapped;

namespace Apportion.Converters.Tests.Readings;

/// <summary>Each file of examples/meters, against what its meter sends while the site imports 1234 W.</summary>
public partial class MeterExampleTests
{
    /// <summary>1234 as a float32.</summary>
    private const string Float = "17562 16384";

    private static readonly Dictionary<string, string[]> Published = new()
    {
        ["shelly-pro-3em-mqtt"] = ["""shellypro3em/status/em:0 {"id":0,"a_act_power":951.2,"n_current":null,"total_act_power":1234.000}"""],
        ["shelly-3em"] =
        [
            "shellies/shellyem3/emeter/0/power 2000.50",
            "shellies/shellyem3/emeter/1/power -800.50",
            "shellies/shellyem3/emeter/2/power 34",
        ],
        ["tasmota"] = ["""tele/smartmeter/SENSOR {"Time":"2025-06-21T12:00:00","SML":{"Total_in":8123.4,"Power_curr":1234}}"""],
        ["dsmr"] = ["dsmr/reading/electricity_currently_delivered 1.500", "dsmr/reading/electricity_currently_returned 0.266"],
    };

    private static readonly Dictionary<string, string[]> Registers = new()
    {
        ["eastron-sdm630"] = [$"ir 52 {Float}"],
        ["eastron-sdm120"] = [$"ir 12 {Float}"],
        ["huawei"] = ["hr 37113 65535 64302"],
        ["sungrow"] = ["ir 13009 64302 65535"],

        // The marker and a common model, then model 213 with W at its offset 28.
        ["sunspec"] = ["hr 40000 21365 28243 1 65", "hr 40069 213 124", $"hr 40097 {Float}", "hr 40195 65535 0"],

        // An inverter that gives 3000 W, then a second common model and model 203 with W at 40206 and W_SF at 40210.
        ["solaredge"] =
        [
            "hr 40000 21365 28243 1 65", "hr 40069 103 50", "hr 40083 3000 0", "hr 40121 1 65", "hr 40188 203 105",
            "hr 40206 53196 0 0 0 65535", "hr 40295 65535 0",
        ],
    };

    public static TheoryData<string> OnMqtt => [.. Published.Keys];

    public static TheoryData<string> OnModbus => [.. Registers.Keys];

    private static string Folder => Path.Combine(Repository.Root, "examples", "meters");

    [Fact]
    public void Each_is_tested_here() => Assert.Equal(
        Directory.GetFiles(Folder).Select(Path.GetFileNameWithoutExtension).Order(),
        Published.Keys.Concat(Registers.Keys).Append("shelly-pro-3em").Order());

    [Theory]
    [MemberData(nameof(OnMqtt))]
    public async Task A_meter_on_Mosquitto(string example)
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var meter = new RunningMeter(Load(example), broker.Address);

        await meter.UntilAsync(value => Imports1234(meter, value), async () =>
        {
            foreach (var message in Published[example].Select(line => line.Split(' ', 2)))
            {
                await broker.PublishAsync(message[0], message[1]);
            }
        });
    }

    [Theory]
    [MemberData(nameof(OnModbus))]
    public async Task A_meter_on_pymodbus(string example)
    {
        using var folder = new TempFolder();
        var isSerial = example.StartsWith("eastron", StringComparison.Ordinal);
        await using var cable = isSerial ? await PtyPair.StartAsync(folder["tty"]) : null;
        await using var device = await (cable is null ? PythonDevice.ModbusAsync("plain") : PythonDevice.SerialAsync(cable.Far, "plain"));
        foreach (var registers in Registers[example])
        {
            await device.TellAsync($"1 {registers}");
        }

        await using var meter = new RunningMeter(Load(example, cable?.Near ?? $"modbus://127.0.0.1:{device.Port}/1"));

        await meter.UntilAsync(value => Imports1234(meter, value));
    }

    [Fact]
    public async Task A_meter_on_a_web_server()
    {
        await using var device = await PythonDevice.HttpAsync();
        await using var meter = new RunningMeter(Load("shelly-pro-3em", $"http://127.0.0.1:{device.Port}"));

        await meter.UntilAsync(value => Imports1234(meter, value));
    }

    private static bool Imports1234(RunningMeter meter, ReadingValue value) =>
        value.Number is { } watts && Near(-1234, meter.Spec.ToExportWatts(watts), within: 1e-6);

    private static Fleet Load(string example, string address = "") =>
        FleetFile.Parse(Address().Replace(File.ReadAllText(Path.Combine(Folder, example + ".yaml")), address), "fleet.yaml");

    [GeneratedRegex(@"modbus://\S+|http://[^/]+|/dev/ttyUSB0")]
    private static partial Regex Address();
}
