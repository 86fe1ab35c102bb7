using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>simulink</c> driver.</summary>
internal sealed class SimulinkDefinition : DriverDefinition
{
    private const int MaxDelimiterBytes = 8;

    public override ConverterSpec Read(Section section, ConverterSpec defaults)
    {
        var format = SimulinkFormat.Of(defaults);
        return SerialKeys.Read(section, defaults) with
        {
            Settings = new SimulinkFormat
            {
                Header = ReadDelimiter(section["header"]) ?? format.Header,
                Terminator = ReadDelimiter(section["terminator"]) ?? format.Terminator,
                Type = section["type"]?.Word<SampleType>() ?? format.Type,
                BigEndian = section["byte_order"]?.Choice(("little", false), ("big", true)) ?? format.BigEndian,
            },
        };
    }

    public override string? Check(IReadOnlyList<ResourceSpec> resources)
    {
        if (base.Check(resources) is { } problem)
        {
            return problem;
        }

        var tooLarge = resources.FirstOrDefault(resource => resource.RatedWatts > SimulinkFormat.Of(resource.Converter).MaxWatts);
        return tooLarge is null ? null : $"the limits of {Spelling.Quote(tooLarge.Name)} do not fit its converter's 'type'. Use float32.";
    }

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
