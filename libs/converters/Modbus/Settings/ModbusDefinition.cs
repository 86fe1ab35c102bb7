using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>What the drivers of Modbus devices share: an address that is a URL or a serial port with a unit id, and a shared bus.</summary>
internal abstract class ModbusDefinition : DriverDefinition
{
    private static readonly string[] SerialAddressKeys = ["port", "baud", "parity", "stop_bits", "dtr", "rts", "serial_io", "unit"];

    public override int DefaultBaud => 9600;

    public override ConverterSpec Read(Section section, ConverterSpec defaults) => ReadAddress(section, defaults) with
    {
        Hold = ReadHold(section, defaults),
        ReplyTimeout = ReadReplyTimeout(section, defaults),
    };

    public override string Describe(ConverterSpec spec) =>
        spec.Host is null ? $"{spec.Port} unit {spec.Unit}" : $"modbus://{spec.Bus}/{spec.Unit}";

    /// <summary>Devices on one bus may differ in all but the settings of the line itself.</summary>
    public override string? Check(IReadOnlyList<ResourceSpec> resources)
    {
        var lines = resources.Select(resource => resource.Converter)
            .DistinctBy(spec => (spec.Traits.IsModbus, spec.Baud, spec.Parity, spec.StopBits, spec.Dtr, spec.Rts, spec.UsesPortStream));
        return lines.Count() > 1 ? DifferentSettings(resources) : null;
    }

    private static ConverterSpec ReadAddress(Section section, ConverterSpec defaults)
    {
        if (section["url"] is not { } url)
        {
            var serial = SerialKeys.Read(section, defaults);
            return serial with { Unit = (byte?)section["unit"]?.Integer(1, ConverterSpec.MaxSerialUnit) ?? defaults.Unit };
        }

        section.RefuseUnread(SerialAddressKeys, "'url' is the whole address of a Modbus TCP device");
        if (url.Text() is not { } text)
        {
            return defaults;
        }

        if (ModbusUrl.Parse(text) is not { } address)
        {
            url.Report($"{Spelling.Quote(text)} is not a Modbus address. {ModbusUrl.Remedy}");
            return defaults;
        }

        return defaults with { Host = address.Host, TcpPort = address.TcpPort, Unit = address.Unit };
    }
}
