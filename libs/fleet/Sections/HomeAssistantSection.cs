using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The top-level <c>home_assistant</c>: true, false, or a mapping of settings.</summary>
internal static class HomeAssistantSection
{
    public static HomeAssistantSpec? Read(Field? field, int nodeCount)
    {
        var spec = field switch
        {
            null => null,
            { IsScalar: true } => field.Flag() == true ? new HomeAssistantSpec() : null,
            _ => field.Section(ReadMapping),
        };
        if (spec is not null && nodeCount > HomeAssistantSpec.MaxNodes)
        {
            field!.Report($"it shows at most {HomeAssistantSpec.MaxNodes} nodes, and this fleet has {nodeCount}.");
        }

        return spec;
    }

    private static HomeAssistantSpec ReadMapping(Section section)
    {
        var defaults = new HomeAssistantSpec();
        return new()
        {
            DiscoveryPrefix = ReadPrefix(section["discovery_prefix"]) ?? defaults.DiscoveryPrefix,
            DemandDuration = section["demand_duration_s"]?.Seconds(1, DemandRequest.MaxDuration.TotalSeconds) ?? defaults.DemandDuration,
            Period = section["period_s"]?.Seconds(1, 300) ?? defaults.Period,
        };
    }

    /// <summary>The prefix goes into topics and access rules. Under <c>apportion</c> those would reach into a fleet's own topics.</summary>
    private static string? ReadPrefix(Field? field)
    {
        var prefix = field?.Text();
        if (prefix?.Split('/') is { } levels
            && (levels.Length > 4 || levels[0] == "apportion" || !levels.All(level => Names.IsValid(level))))
        {
            field!.Report("write a topic of up to four levels of letters, digits, '-' and '_' that is not under 'apportion'.");
            return null;
        }

        return prefix;
    }
}
