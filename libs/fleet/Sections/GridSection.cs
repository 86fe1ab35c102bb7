using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The top-level <c>grid</c> and <c>standing_demand</c>.</summary>
internal static class GridSection
{
    private const string SelfConsumption = "self-consumption";

    public static GridSpec Read(Section section) => new()
    {
        ExportLimitWatts = section["export_limit_w"]?.Watts(0),
        ImportLimitWatts = section["import_limit_w"]?.Watts(0),
        Meter = section["meter"]?.Section(MeterSection.Read),
    };

    public static StandingDemand? ReadStandingDemand(Field? field) =>
        field is { IsScalar: false } ? field.Section(ReadStandingDemandWithCurve) : ReadStandingWatts(field);

    private static StandingDemand? ReadStandingDemandWithCurve(Section section)
    {
        var standing = ReadStandingWatts(section.Required("watts", "0"));
        var curve = FrequencyCurveSection.Read(section["frequency_curve"]);
        return standing is null ? null : standing with { FrequencyCurve = curve };
    }

    private static StandingDemand? ReadStandingWatts(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (text.Equals(SelfConsumption, StringComparison.OrdinalIgnoreCase))
        {
            return StandingDemand.SelfConsumption;
        }

        if (char.IsLetter(text[0]))
        {
            field.Report($"{Spelling.Quote(text)} is unknown. Write '{SelfConsumption}', or a number of watts.");
            return null;
        }

        return field.Watts() is { } watts ? new(watts) : null;
    }
}
