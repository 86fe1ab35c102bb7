namespace Apportion.Contracts.Fleets;

public static class MappedResources
{
    /// <summary>The map of a resource's device, or null if it has none.</summary>
    public static DeviceMap? Map(this ResourceSpec resource) => resource.IsControlled ? resource.Converter.Settings as DeviceMap : null;

    /// <summary>All that is read for a resource: its own reading, and those of its map.</summary>
    public static IEnumerable<ReadingSpec> Readings(this ResourceSpec resource) =>
        (resource.Map()?.Readings ?? []).Append(resource.Reading).OfType<ReadingSpec>();
}
