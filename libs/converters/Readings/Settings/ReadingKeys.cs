using System.Text.RegularExpressions;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>The keys of a reading, wherever in a fleet file or a map it stands.</summary>
internal static partial class ReadingKeys
{
    private const int MaxMeterIndex = 16;

    private static readonly string[] RegisterKeys = ["register", "table", "type", "word_order", "mask"];
    private static readonly string[] TermKeys = ["pointer", "unknown", "index", .. RegisterKeys];

    /// <summary>Whether a section that may hold a reading among its other keys has one.</summary>
    public static bool AreIn(Section section) => (section["topic"] ?? section["url"] ?? section["port"] ?? section["sum"]) is not null;

    /// <param name="address">Where the reading comes from unless it says otherwise.</param>
    public static ReadingSpec? Read(Field? field, ReadingAddress? address = null) => field?.Section(section => Read(section, address));

    /// <inheritdoc cref="Read(Field?, ReadingAddress?)"/>
    public static ReadingSpec Read(Section section, ReadingAddress? address = null)
    {
        var terms = ReadTerms(section, address ?? new());
        if (terms.Count > ReadingSpec.MaxTerms)
        {
            section.Owner.Report($"it adds up {terms.Count} values, and the limit is {ReadingSpec.MaxTerms}. Remove some.");
        }

        var max = section.OnlyIf(address?.IsFrequency != true, "max", "it is in watts, and a frequency has fixed bounds");
        return new(terms) { StaleAfter = ReadStaleAfter(section), MaxMagnitude = max?.Watts(0.001) };
    }

    /// <summary>A sum within a sum is written out, so that each term has its whole factor.</summary>
    private static List<ReadingTerm> ReadTerms(Section section, ReadingAddress inherited)
    {
        var address = inherited.With(section);
        var scale = DeviceKeys.Scale(section["scale"]);
        var staleAfter = ReadStaleAfter(section);
        var terms = section["sum"] is { } sum ? ReadSum(section, sum, address) : ReadTerm(section, address);
        return terms.ConvertAll(term => term with { Scale = term.Scale * scale, StaleAfter = term.StaleAfter ?? staleAfter });
    }

    private static TimeSpan? ReadStaleAfter(Section section) => section["stale_s"]?.Seconds(1, TimeSpan.FromDays(1).TotalSeconds);

    private static List<ReadingTerm> ReadSum(Section section, Field sum, ReadingAddress address)
    {
        section.RefuseUnread(TermKeys, "it belongs in each reading of the 'sum'");
        var items = sum.Items();
        if (items.Count == 0)
        {
            sum.Report("it is empty. List the readings to add up.");
        }

        return [.. items.SelectMany(item => item.Section(term => ReadTerms(term, address)) ?? [])];
    }

    private static List<ReadingTerm> ReadTerm(Section section, ReadingAddress address)
    {
        if (address.Origin is not { } origin)
        {
            var isMisspelt = section.HasMisspellingOf("topic") || section.HasMisspellingOf("url") || section.HasMisspellingOf("sum");
            if (!address.IsRefused && !isMisspelt)
            {
                section.Owner.Report("it does not say where its value comes from. Add 'topic', 'url', 'port' or 'sum'.");
            }

            section.Allow(TermKeys);
            return [];
        }

        if (origin is not ModbusOrigin)
        {
            section.RefuseUnread([.. RegisterKeys, "index"], "only a Modbus device has registers");
            return [new(origin) { JsonPointer = ReadPointer(section["pointer"]), Unknown = ReadUnknown(section) }];
        }

        section.OnlyIf(false, "pointer", "a Modbus device has registers and no JSON");
        var register = address.NeedsRegister ? section.Required("register", "100") : section["register"];
        if (register is null && !address.NeedsRegister && !section.HasMisspellingOf("register"))
        {
            section.RefuseUnread(RegisterKeys, "without 'register' the device is read as a SunSpec meter, which states this itself");
            return [new(origin) { MeterIndex = section["index"]?.Integer(1, MaxMeterIndex) ?? 1, Unknown = ReadUnknown(section) }];
        }

        section.OnlyIf(false, "index", "it chooses among SunSpec meters, and 'register' says that this is none");
        var spec = DeviceKeys.Register(section, register) with { Table = section["table"]?.Word<RegisterTable>() ?? default };
        var mask = DeviceKeys.Whole(section.OnlyIf(spec.Type.IsInteger, "mask", "only an integer has bits"), uint.MaxValue);
        return [new(origin) { Register = spec, Mask = mask, Unknown = ReadUnknown(section) }];
    }

    private static double[] ReadUnknown(Section section) =>
        [.. (section["unknown"]?.Items() ?? []).Select(item => DeviceKeys.Number(item)).OfType<double>()];

    private static string? ReadPointer(Field? field)
    {
        var pointer = field?.Text();
        if (pointer is not null && !JsonPointer().IsMatch(pointer))
        {
            field?.Report($"{Spelling.Quote(pointer)} is not a JSON Pointer. Put / before each key, as in /ENERGY/Power, "
                + "and within a key write ~1 for / and ~0 for ~.");
        }

        return pointer;
    }

    [GeneratedRegex(@"\A/(?:[^~\p{Cc}]|~[01])*\z")]
    private static partial Regex JsonPointer();
}
