using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>One entry of a node's <c>resources</c>.</summary>
internal static class ResourceSection
{
    private const string NotForLoads = "a load is measured and never controlled";
    private const string NeedsCapacity = "only a battery with 'capacity_wh' has a charge";

    public static ResourceSpec Read(Section section, ConverterSpec nodeConverter)
    {
        var kind = section.Required("kind", "generator")?.Word<ResourceKind>();
        var resource = new ResourceSpec { Name = section.Owner.Key, Kind = kind ?? default };

        // While the kind is unknown every key is let through, so that one mistake makes one error.
        Field? Only(string key, bool applies, string reason) => section.OnlyIf(applies || kind is null, key, reason);

        var isLoad = kind is ResourceKind.Load;
        var isFlexible = kind is ResourceKind.FlexibleLoad;
        var lowest = kind is ResourceKind.Pv or ResourceKind.Load or ResourceKind.FlexibleLoad ? 0 : -Limits.Watts;
        var maxField = isLoad || kind is null ? section["max_w"] : section.Required("max_w", "1500");
        var minField = Only(
            "min_w",
            !isLoad && !isFlexible,
            isLoad ? $"{NotForLoads}, and what it draws is 'load_w'" : "a flexible load draws from 0, or from 'on_min_w', to 'max_w'");
        var curtail = Only("curtail", kind is ResourceKind.Pv, "only PV is curtailed")?.Flag() ?? resource.Curtail;
        var fallbackField = Only(
            "fallback_w", !isLoad && curtail, isLoad ? NotForLoads : "with 'curtail: false' PV always gives all that is available");
        var loadField = Only("load_w", isLoad, "only a load draws a stated power");
        var min = minField is null ? 0 : minField.Watts(lowest);
        var max = maxField?.Watts(lowest);
        var fallback = fallbackField?.Watts();
        var load = loadField?.Watts(0);
        if (isFlexible)
        {
            min = 0 - max;
            max = 0;
        }

        if (min > max)
        {
            (minField ?? maxField)?.Report($"min_w ({min}) is above max_w ({max}). Lower min_w or raise max_w; charging is negative.");
        }
        else if (kind is ResourceKind.Battery && min > 0)
        {
            minField?.Report($"the battery would never give less than {min} W, even with no demand. Charging is negative: write {-min}.");
        }
        else if (fallback < min || fallback > max)
        {
            fallbackField?.Report($"{fallback} is outside the resource's limits. " + (isFlexible
                ? $"Give a power from {min} to 0; drawing is negative."
                : "Give a power from min_w to max_w."));
        }
        else if (max > 0 && load > max)
        {
            loadField?.Report($"{load} is above max_w ({max}). Lower load_w or raise max_w.");
        }

        resource = resource with
        {
            MinWatts = min ?? 0,
            MaxWatts = max ?? 0,
            LoadWatts = load ?? 0,
            FallbackWatts = fallback,
            CapacityWattHours = Only("capacity_wh", kind is ResourceKind.Battery, "only a battery stores energy")?.Watts(0.001),
            InitialSocPercent = Only(
                "initial_soc_percent", kind is ResourceKind.Battery && section["capacity_wh"] is not null, NeedsCapacity)?.Number(0, 100),
            ReservePercent = Only("reserve_percent", kind is ResourceKind.Battery, "only a battery keeps a reserve")?.Number(0, 100) ?? 0,
            CostPerKwh = Only("cost_per_kwh", !isLoad, NotForLoads)?.Number(-Limits.CostPerKwh, Limits.CostPerKwh) ?? 0,
            Priority = Only("priority", !isLoad, NotForLoads)?.Integer(1, 4),
            Curtail = curtail,
            StaleAfter = section["stale_s"]?.Seconds(1, TimeSpan.FromDays(366).TotalSeconds) ?? resource.StaleAfter,
            Profile = ProfileSection.Read(Only("profile", isLoad || kind is ResourceKind.Pv, "only PV and loads follow a profile")),
            Reading = ReadingKeys.Read(Only(
                "reading",
                (isLoad || kind is ResourceKind.Pv) && section["profile"] is null,
                "only PV and loads have a reading, and only in place of a profile")),
            Converter = ConverterSection.Read(Only("converter", !isLoad, NotForLoads)) ?? nodeConverter,
        };
        return resource with { Unit = UnitSection.Read(section, resource, isSound: kind is not null && min <= max) };
    }
}
