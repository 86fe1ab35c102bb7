using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>Where a device's own settings disagree with the fleet file. Each is the end of a sentence about the device.</summary>
internal static class DeviceWarnings
{
    public const string NoGridCharging = "has 124.ChaGriSet at 0, so it charges only from its own PV until its settings allow the grid";

    public static async Task<List<string>> OfRatingsAsync(Snapshot snapshot, ResourceSpec resource, PowerControl control)
    {
        List<string> warnings = [];
        if (await snapshot.ValueAsync(PointMap.MaxWatts) is { } most && most < resource.MaxWatts)
        {
            warnings.Add($"is set to at most {most:0} W, which is less than the max_w of {resource.Name}");
        }

        var full = await snapshot.FullWattsAsync(control);
        var isStorage = control.Kind == ControlKind.Storage;
        if (full < (isStorage ? resource.RatedWatts : -resource.MinWatts))
        {
            warnings.Add($"can be asked for at most {full:0} W either way, which is less than the limits of {resource.Name}");
        }

        // The two have scale factors of their own, so they may be rounded differently.
        var rate = isStorage ? await snapshot.ValueAsync(PointMap.DischargeWatts) : null;
        if (rate > 0 && Math.Abs((rate - full) ?? 0) > rate / 100)
        {
            warnings.Add($"has a WChaMax of {full:0} W but a MaxDisChaRte of {rate:0} W, so it may discharge at another power than asked");
        }

        return warnings;
    }

    /// <summary>
    /// A limit that was there before the node's first write. It cannot be told from the last reference of a node that died, which must not
    /// hold the device down for good, so it is reported and not kept.
    /// </summary>
    public static async Task<string?> OfStandingLimitAsync(Snapshot snapshot, ResourceSpec resource, PowerControl control)
    {
        if (await snapshot.StandingLimitAsync() is not var (limit, percent, watts))
        {
            return null;
        }

        var roundingWatts = resource.RatedWatts / 100;
        var isOwnFallback = Math.Abs(watts - resource.FixedFallbackWatts ?? double.PositiveInfinity) <= roundingWatts;
        if (watts >= resource.MaxWatts - roundingWatts || (isOwnFallback && limit == control))
        {
            return null;
        }

        var effect = limit == control ? "which this node overwrites" : "which holds it below its max_w";
        return $"had a limit of {percent:0.##} % in {limit} when this node started, {effect} (if it must stand, set max_w: {watts:0})";
    }
}
