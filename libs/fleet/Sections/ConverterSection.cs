using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>converter</c> of a node or of a resource.</summary>
internal static class ConverterSection
{
    private const int MaxMarkLength = 8;

    /// <summary>Gives a key if the driver is one of those named, and otherwise refuses it.</summary>
    private delegate Field? KeyFor(string key, params DriverKind[] drivers);

    public static ConverterSpec? Read(Field? field) => field?.Section(section =>
    {
        var driver = section.Required("driver", "line")?.Word<DriverKind>();

        // While the driver is unknown every key is let through, so that one mistake makes one error.
        Field? Only(string key, params DriverKind[] drivers) => section.OnlyIf(
            driver is null || drivers.Contains(driver.Value), key, $"the {driver?.ToString().ToLowerInvariant()} driver has no use for it");

        var spec = ReadAddress(section, driver, Only);
        return spec with
        {
            Hold = Only("hold_s", DriverKind.Line, DriverKind.Sunspec, DriverKind.Simulated)?.Seconds(1, 3600) ?? spec.Hold,
            ReplyTimeout = Only("timeout_s", DriverKind.Line, DriverKind.Sunspec)
                ?.Seconds(ConverterSpec.MinReplySeconds, ConverterSpec.MaxReplySeconds) ?? spec.ReplyTimeout,
            RequireReplies = Only("require_replies", DriverKind.Line)?.Flag() ?? spec.RequireReplies,
            DeadbandWatts = section["deadband_w"]?.Watts(0) ?? spec.DeadbandWatts,
            MinInterval = section["min_interval_s"]?.Seconds(0, 3600) ?? spec.MinInterval,
            RampWattsPerSecond = section["ramp_w_per_s"]?.Watts(0.001),
            Delay = section["delay_s"]?.Seconds(0, 3600) ?? spec.Delay,
            ToleranceWatts = section["tolerance_w"]?.Watts(0),
            Simulink = new()
            {
                Header = ReadMark(Only("header", DriverKind.Simulink)) ?? spec.Simulink.Header,
                Terminator = ReadMark(Only("terminator", DriverKind.Simulink)) ?? spec.Simulink.Terminator,
                Type = Only("type", DriverKind.Simulink)?.Word<SampleType>() ?? spec.Simulink.Type,
                BigEndian = Only("byte_order", DriverKind.Simulink)?.Choice(("little", false), ("big", true)) ?? spec.Simulink.BigEndian,
            },
        };
    });

    /// <summary>Reports resources of one node whose converters would get in each other's way.</summary>
    public static void CheckSharing(Field node, IEnumerable<ResourceSpec> resources)
    {
        var wired = resources.Where(resource => resource is { IsControlled: true, Converter.Bus: not null });
        foreach (var bus in wired.GroupBy(resource => resource.Converter.Bus))
        {
            var names = string.Join(" and ", bus.Take(4).Select(resource => Spelling.Quote(resource.Name)));
            var specs = bus.Select(resource => resource.Converter).ToList();
            var isModbus = specs.All(spec => spec.Driver == DriverKind.Sunspec);
            if (isModbus ? specs.DistinctBy(spec => (spec.Baud, spec.Parity, spec.StopBits)).Count() > 1 : specs.Distinct().Count() > 1)
            {
                node.Report($"{names} use {bus.Key} with different settings. Make them the same, or give each its own port.");
            }
            else if (isModbus && specs.DistinctBy(spec => spec.Unit).Count() < specs.Count)
            {
                node.Report($"{names} share a SunSpec device, which takes one reference. Give each a converter with its own unit.");
            }
            else if (bus.FirstOrDefault(resource => resource.RatedWatts > resource.Converter.Simulink.MaxWatts) is { } large)
            {
                node.Report($"the limits of {Spelling.Quote(large.Name)} do not fit its converter's 'type'. Use float32.");
            }
        }
    }

    private static ConverterSpec ReadAddress(Section section, DriverKind? driver, KeyFor only)
    {
        var spec = new ConverterSpec { Driver = driver ?? DriverKind.Simulated };
        if (only("url", DriverKind.Sunspec) is { } url)
        {
            foreach (var key in (string[])["port", "baud", "parity", "stop_bits", "unit"])
            {
                section.OnlyIf(false, key, "'url' is the whole address of a Modbus TCP device");
            }

            if (url.Text() is { } text && (spec = ModbusUrl.Parse(text) ?? spec).Host is null)
            {
                url.Report($"{Spelling.Quote(text)} is not a Modbus address. {ModbusUrl.Remedy}");
            }

            return spec;
        }

        // The simulated driver lets a port stand, so that a fleet can be tried without its hardware by changing one word.
        var isReal = driver is not (null or DriverKind.Simulated);
        var port = (isReal ? section.Required("port", "/dev/ttyUSB0") : section["port"]) is { } field ? ReadPort(field) : null;
        return spec with
        {
            Port = isReal ? port : null,
            Baud = section["baud"]?.Integer(ConverterSpec.MinBaud, ConverterSpec.MaxBaud) ?? spec.Baud,
            Parity = section["parity"]?.Word<SerialParity>() ?? spec.Parity,
            StopBits = section["stop_bits"]?.Integer(1, ConverterSpec.MaxStopBits) ?? spec.StopBits,
            Unit = (byte?)only("unit", DriverKind.Sunspec)?.Integer(1, ConverterSpec.MaxSerialUnit) ?? spec.Unit,
        };
    }

    /// <summary>A Windows port such as COM3 is a name and no path.</summary>
    private static string? ReadPort(Field field) => field.Text() switch
    {
        null => null,
        ['C', 'O', 'M', _, ..] name when name[3..].All(char.IsAsciiDigit) => name,
        _ => field.Path(),
    };

    private static string? ReadMark(Field? field)
    {
        var text = field?.Text();
        if (text?.Length > MaxMarkLength || text?.Any(character => character > byte.MaxValue) == true)
        {
            field?.Report($"it must be at most {MaxMarkLength} bytes. Write 'none', or characters such as \"S\", \"\\r\\n\" or \"\\xFF\".");
            return null;
        }

        return text == "none" ? "" : text;
    }
}
