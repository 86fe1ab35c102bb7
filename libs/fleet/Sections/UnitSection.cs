using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The keys of a resource that is either off, or on at <c>on_min_w</c> or more.</summary>
internal static class UnitSection
{
    private const double MaxStartSeconds = 3600;
    private const double MaxLeastSeconds = 7 * TimeSpan.SecondsPerDay;

    /// <param name="resource">With its kind, limits and fallback.</param>
    /// <param name="isSound">False if the kind or a limit is in error, so that one mistake makes one error.</param>
    public static UnitSpec? Read(Section section, ResourceSpec resource, bool isSound)
    {
        var canSwitch = !isSound || resource.Kind is not (ResourceKind.Pv or ResourceKind.Load);
        var field = section.OnlyIf(canSwitch, "on_min_w", "only a generator, a battery or a flexible load is started and stopped");
        TimeSpan Time(string key, double maxSeconds)
        {
            var applies = field is not null || section.HasMisspellingOf("on_min_w");
            return section.OnlyIf(applies, key, "it applies only to a resource with 'on_min_w'")?.Seconds(0, maxSeconds) ?? default;
        }

        var unit = new UnitSpec(field?.Watts(1) ?? 0)
        {
            StartTime = Time("start_s", MaxStartSeconds),
            MinOnTime = Time("min_on_s", MaxLeastSeconds),
            MinOffTime = Time("min_off_s", MaxLeastSeconds),
        };
        if (unit.OnMinWatts == 0)
        {
            return null;
        }

        if (isSound && Problem(unit, resource) is { } problem)
        {
            field?.Report(problem);
        }

        return unit;
    }

    private static string? Problem(UnitSpec unit, ResourceSpec resource)
    {
        if (resource.MinWatts > 0 || resource.MaxWatts < 0)
        {
            return "it says that the resource may be off, but min_w and max_w do not allow 0 W. Remove one or the other.";
        }

        if (unit.OnMinWatts > resource.RatedWatts)
        {
            return $"{unit.OnMinWatts} is more than the resource gives or draws ({resource.RatedWatts}), so it cannot run. Lower it.";
        }

        return resource.FallbackWatts is null or 0 ? null : "such a resource is off while there is no demand. Remove 'fallback_w'.";
    }
}
