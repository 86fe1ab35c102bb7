using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>simulink</c> driver.</summary>
internal sealed class SimulinkDefinition : DriverDefinition
{
    private const int MaxDelimiterBytes = 8;

    public override ConverterSpec Read(Section section, ConverterSpec defaults)
    {
        var format = SimulinkFormat.Of(defaults);
        var samples = SampleFormat.ReadKeys(section, format.Samples);
        return SerialKeys.Read(section, defaults) with
        {
            Settings = new SimulinkFormat
            {
                Header = ReadDelimiter(section["header"]) ?? format.Header,
                Terminator = ReadDelimiter(section["terminator"]) ?? format.Terminator,
                Type = samples.Type,
                BigEndian = samples.BigEndian,
            },
        };
    }

    public override string? Check(IReadOnlyList<ResourceSpec> resources) =>
        base.Check(resources) ?? SimulinkFormat.Of(resources[0].Converter).Samples.CheckRange(resources);

    public override string? Advise(ConverterSpec spec) => SimulinkFormat.Of(spec).Terminator.Length == 1
        ? "a terminator of one byte also occurs inside the data, as 'E' does in every float32 from 2048 to 8191 W. "
            + "A receiver that searches for it loses those references. Set 'terminator: none' on both sides, or try 3000 W first."
        : null;

    private static string? ReadDelimiter(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (text.Length > MaxDelimiterBytes || text.Any(character => character > byte.MaxValue))
        {
            field.Report(
                $"it must be at most {MaxDelimiterBytes} bytes. Write 'none', or characters such as \"S\", \"\\r\\n\" or \"\\xFF\".");
            return null;
        }

        return text == "none" ? "" : text;
    }
}
