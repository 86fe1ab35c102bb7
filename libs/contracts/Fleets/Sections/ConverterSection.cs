using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>converter</c> of a node or of a resource.</summary>
internal static class ConverterSection
{
    private static readonly ConverterSpec Defaults = new();

    public static ConverterSpec? Read(Field? field) => field?.Section(section =>
    {
        var driver = section.Required("driver", "line")?.Word<DriverKind>();
        var port = driver is DriverKind.Line or DriverKind.Simulink ? section.Required("port", "/dev/ttyUSB0") : section["port"];
        return new ConverterSpec
        {
            Driver = driver ?? Defaults.Driver,
            Port = port?.Path(),
            Baud = section["baud"]?.Integer(50, 4_000_000) ?? Defaults.Baud,
            Hold = section["hold_s"]?.Seconds(2, 3600) ?? Defaults.Hold,
        };
    });
}
