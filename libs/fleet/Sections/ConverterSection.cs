using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>converter</c> of a node or of a resource: the keys that all drivers share. Each driver reads its own.</summary>
internal static class ConverterSection
{
    private static readonly string[] KeysOfAnyDriver = [.. Enum.GetValues<DriverKind>().SelectMany(KeysOf).Distinct()];

    public static ConverterSpec? Read(Field? field) => field?.Section(section =>
    {
        var spec = ReadDriver(section);
        return spec with
        {
            DeadbandWatts = section["deadband_w"]?.Watts(0) ?? spec.DeadbandWatts,
            MinInterval = section["min_interval_s"]?.Seconds(0, 3600) ?? spec.MinInterval,
            RampWattsPerSecond = section["ramp_w_per_s"]?.Watts(0.001),
            Delay = section["delay_s"]?.Seconds(0, 3600) ?? spec.Delay,
            ToleranceWatts = section["tolerance_w"]?.Watts(0),
        };
    });

    /// <summary>Reports resources of one node whose converters would get in each other's way, or cannot carry their power.</summary>
    public static void CheckBuses(Field node, IReadOnlyList<ResourceSpec> resources)
    {
        // A map with a mistake lacks the writes that it was meant to have, and one mistake should make one error.
        if (node.Problems.IsEmpty)
        {
            DeviceRules.Check(resources).Concat(UdpDefinition.CheckListenPorts(resources)).ToList().ForEach(node.Report);
        }

        var connected = resources.Where(resource => resource is { IsControlled: true, Converter.Bus: not null });
        foreach (var bus in connected.GroupBy(resource => resource.Converter.Bus))
        {
            if (bus.First().Converter.Definition.Check([.. bus]) is { } problem)
            {
                node.Report(problem);
            }
        }
    }

    private static ConverterSpec ReadDriver(Section section)
    {
        if (!MapFile.TryInclude(section) || section.Required("driver", "line")?.Word<DriverKind>() is not { } driver)
        {
            // While the driver is unknown every key is let through, so that one mistake makes one error.
            section.Allow([.. KeysOfAnyDriver, "driver", "params"]);
            return new();
        }

        var spec = ReadOwnKeys(section, driver);
        section.RefuseUnread(KeysOfAnyDriver, $"the {driver.ToString().ToLowerInvariant()} driver has no use for it");
        return spec;
    }

    private static ConverterSpec ReadOwnKeys(Section section, DriverKind driver) =>
        DriverCatalog.Of(driver).Read(section, new() { Driver = driver });

    private static IEnumerable<string> KeysOf(DriverKind driver) => Section.KeysReadBy(section => ReadOwnKeys(section, driver));
}
