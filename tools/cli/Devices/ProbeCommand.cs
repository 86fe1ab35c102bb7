using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Converters.SunSpec;
using Apportion.Hosting;

namespace Apportion.Cli.Devices;

/// <summary>Says what a SunSpec device is and whether it can be controlled.</summary>
internal static class ProbeCommand
{
    private static readonly Argument<string> Url = new("url")
    {
        Description = "modbus://host:502/unit, or a serial port. With --map also http://host or mqtt://host.",
    };

    private static readonly Option<int?> Unit = NumberOption.Whole(
        "--unit", 1, ConverterSpec.MaxSerialUnit, "The unit id on a serial port; 1 unless given.");
    private static readonly Option<int?> Baud = NumberOption.Whole(
        "--baud", ConverterSpec.MinBaud, ConverterSpec.MaxBaud, "9600 unless given.");
    private static readonly Option<SerialParity?> Parity = WordOption.Of<SerialParity>("--parity", "None unless given.");
    private static readonly Option<int?> StopBits = NumberOption.Whole("--stop-bits", 1, ConverterSpec.MaxStopBits, "1 unless given.");
    private static readonly Option<double?> Timeout = NumberOption.Seconds(
        "--timeout", ConverterSpec.MinReplySeconds, ConverterSpec.MaxReplySeconds, "For each reply; 3 unless given.");

    public static Command Create()
    {
        var command = new Command("probe", "Read a SunSpec device, or another through its map. It writes nothing.")
        {
            Url, Unit.WithoutVariable(), Baud, Parity, StopBits, Timeout.WithoutVariable(), CommonOptions.Json,
            MapProbeCommand.Map.WithoutVariable(), MapProbeCommand.Parameter.WithoutVariable(), MapProbeCommand.Watts.WithoutVariable(),
        };
        command.SetAction(async (parsed, cancel) =>
        {
            if (MapProbeCommand.IsAsked(parsed))
            {
                await MapProbeCommand.RunAsync(parsed, KeysOf(parsed), cancel);
                return;
            }

            var spec = AddressOf(parsed) with { ReplyTimeout = TimeSpan.FromSeconds(parsed.GetValue(Timeout) ?? 3) };
            var device = await Probe.ReadAsync(spec, TimeProvider.System, cancel);
            parsed.Print(device, $"{Facts(device)}\n\n{Advice(device, spec)}");
        });
        return command;
    }

    /// <summary>The address and the flags, as the keys of a converter in a fleet file.</summary>
    private static Dictionary<string, string> KeysOf(ParseResult parsed)
    {
        var address = parsed.GetRequiredValue(Url);
        var keys = new Dictionary<string, string> { [address.Contains("://", StringComparison.Ordinal) ? "url" : "port"] = address };
        (string Key, Option Option)[] flags =
            [("unit", Unit), ("baud", Baud), ("parity", Parity), ("stop_bits", StopBits), ("timeout_s", Timeout)];
        foreach (var (key, option) in flags)
        {
            if (parsed.GetResult(option) is { Tokens: [.., var token] })
            {
                keys[key] = token.Value;
            }
        }

        return keys;
    }

    private static ConverterSpec AddressOf(ParseResult parsed)
    {
        var text = parsed.GetRequiredValue(Url);
        if ((text.Contains(':', StringComparison.Ordinal) && !Path.IsPathRooted(text)) || string.IsNullOrWhiteSpace(text) || text[0] == '-')
        {
            Option[] serialOnly = [Unit, Baud, Parity, StopBits];
            return serialOnly.FirstOrDefault(option => parsed.GetResult(option) is not null) is { } serial
                ? throw new BadInputException($"{serial.Name} is for a serial port. A URL is the whole address: modbus://host:502/unit.")
                : ModbusUrl.Parse(text)
                    ?? throw new BadInputException($"{Spelling.Quote(text)} is not a Modbus address. {ModbusUrl.Remedy}");
        }

        var spec = new ConverterSpec { Driver = DriverKind.Sunspec, Port = OperatingSystem.IsWindows() ? text : Path.GetFullPath(text) };
        return spec with
        {
            Unit = (byte?)parsed.GetValue(Unit) ?? spec.Unit,
            Baud = parsed.GetValue(Baud) ?? spec.Baud,
            Parity = parsed.GetValue(Parity) ?? spec.Parity,
            StopBits = parsed.GetValue(StopBits) ?? spec.StopBits,
        };
    }

    private static string Facts(Probe device)
    {
        static string Amount(double? value, string unit) => value is null ? "unknown" : $"{value:0.###} {unit}";
        string[][] battery = [["Charge", Amount(device.SocPercent, "%")], ["Capacity", Amount(device.CapacityWh, "Wh")]];
        return Terminal.Columns(
        [
            ["Device", $"{device.Manufacturer ?? "unknown"} {device.Model}"],
            ["Version", device.Version ?? "unknown"],
            ["Serial", device.Serial ?? "unknown"],
            ["Models", string.Join(' ', device.Models)],
            ["Power", Terminal.Watts(device.PowerW) + (device.Fault ? " (the device reports a fault)" : "")],
            ["Rating", Terminal.Watts(device.RatedW) + (device.MaxW < device.RatedW ? $", set to {Terminal.Watts(device.MaxW)}" : "")],
            ["Frequency", Amount(device.FrequencyHz, "Hz")],
            ["Energy", Amount(device.EnergyWh, "Wh")],
            .. device.Kind == ResourceKind.Battery ? battery : [],
        ]);
    }

    private static string Advice(Probe device, ConverterSpec spec)
    {
        if (device.Control is null)
        {
            return "It cannot be controlled: it has no set-point (704), storage control (124) or power limit (704, 123) that suits it.";
        }

        var converter = $"        converter: {{ driver: sunspec, {Address(spec)} }}";
        var isBattery = device.Kind == ResourceKind.Battery;
        string?[] roof = ["      roof:", "        kind: pv", $"        max_w: {Figure(device.LimitW ?? device.MaxW)}", converter];
        string?[] store =
        [
            "      store:",
            "        kind: battery",
            $"        min_w: {Figure(-device.ChargeW)}",
            $"        max_w: {Figure(device.Hybrid ? device.ChargeW : device.MaxW ?? device.ChargeW)}",
            device.CapacityWh is null ? null : $"        capacity_wh: {device.CapacityWh:0}",
            converter,
        ];
        string?[] lines =
        [
            $"It can be controlled, through {device.Control}.",
            $"{(device.RevertTimer ? "If" : "Warning: if")} its node dies, it {device.SafeState}.",
            .. device.Warnings.Select(warning => $"Warning: {warning}"),
            "",
            "For the fleet file, under a node:",
            "",
            "    resources:",
            .. isBattery ? store : [],
            .. !isBattery || device.Hybrid ? roof : [],
        ];
        return string.Join('\n', lines.OfType<string>());
    }

    private static string Figure(double? watts) => watts is null ? "    # the device does not say: fill it in" : $"{watts:0}";

    private static string Address(ConverterSpec spec) => spec.Host is not null
        ? $"url: {Terminal.ToJson(spec.ToString())}"
        : $"port: {Terminal.ToJson(spec.Port!)}, unit: {spec.Unit}, baud: {spec.Baud}, "
            + $"parity: {Terminal.Word(spec.Parity)}, stop_bits: {spec.StopBits}";
}
