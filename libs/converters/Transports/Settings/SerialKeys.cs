using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The keys of a serial port, for any driver that uses one.</summary>
internal static class SerialKeys
{
    public static ConverterSpec Read(Section section, ConverterSpec defaults, bool isPortRequired = true) => defaults with
    {
        Port = ReadPort(isPortRequired ? section.Required("port", "/dev/ttyUSB0") : section["port"]),
        Baud = section["baud"]?.Integer(ConverterSpec.MinBaud, ConverterSpec.MaxBaud) ?? defaults.Baud,
        Parity = section["parity"]?.Word<SerialParity>() ?? defaults.Parity,
        StopBits = section["stop_bits"]?.Integer(1, ConverterSpec.MaxStopBits) ?? defaults.StopBits,
        Dtr = section["dtr"]?.Flag() ?? defaults.Dtr,
        Rts = section["rts"]?.Flag() ?? defaults.Rts,
        UsesPortStream = section["serial_io"]?.Choice(("direct", false), ("stream", true)) ?? defaults.UsesPortStream,
    };

    /// <summary>A Windows port such as COM3 is a name and no path.</summary>
    private static string? ReadPort(Field? field) => field?.Text() switch
    {
        null => null,
        ['C', 'O', 'M', _, ..] name when name[3..].All(char.IsAsciiDigit) => name,
        _ => field.Path(),
    };
}
