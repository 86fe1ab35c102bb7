using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>Finds maps that cannot carry their resource's power, and devices or readings that get in each other's way.</summary>
internal static class DeviceRules
{
    /// <returns>What is wrong, each with its remedy.</returns>
    public static IEnumerable<string> Check(IReadOnlyList<ResourceSpec> resources)
    {
        var mapped = resources.Where(resource => resource.Map() is not null).ToList();
        return mapped.Select(CheckDirections).Append(CheckSharedTargets(mapped)).Append(CheckSerialLines(resources)).OfType<string>();
    }

    private static string? CheckDirections(ResourceSpec resource)
    {
        var map = resource.Map()!;
        var name = Spelling.Quote(resource.Name);
        var gives = resource.MaxWatts > 0;
        var takes = resource.MinWatts < 0;
        if (IsSwitched(resource))
        {
            var on = gives ? map.Discharge : map.Charge;
            var onWatts = gives ? resource.MaxWatts : resource.MinWatts;
            if (on.Count == 0 || WritesOf(on, onWatts).SequenceEqual(WritesOf(map.Zero, 0)))
            {
                return $"the map of {name} does not switch it on. Add '{(gives ? "discharge" : "charge")}' for on, and 'zero' for off.";
            }
        }
        else if (gives && !map.Discharge.Any(step => step.IsVariable))
        {
            return $"{name} can give power, and its map writes no reference for that. Add 'discharge' or 'set', with 'value: watts'.";
        }
        else if (takes && !map.Charge.Any(step => step.IsVariable))
        {
            var otherRemedy = resource.Kind == ResourceKind.FlexibleLoad ? "for a relay make on_min_w equal to max_w" : "make min_w 0";
            return $"{name} can take power, and its map writes no reference for that. Add 'charge', or {otherRemedy}.";
        }

        if (gives && takes && WritesOf(map.Discharge, resource.RatedWatts).SequenceEqual(WritesOf(map.Charge, -resource.RatedWatts)))
        {
            return $"the map of {name} writes the same for charging as for discharging. Use 'value: watts', or a list for each.";
        }

        var lost = FindLost(map.Discharge, Math.Max(0, resource.MaxWatts)) ?? FindLost(map.Charge, Math.Min(0, resource.MinWatts));
        return lost is null
            ? null
            : $"the map of {name} writes a negative number to {lost.Register}, which is a {lost.Register.Type.Name}. "
                + "Use 'value: magnitude', 'scale: -1' or a signed type.";

        RegisterWrite? FindLost(IEnumerable<WriteStep> steps, double watts) => steps.OfType<RegisterWrite>()
            .FirstOrDefault(step => step.Register.Type.Min == 0 && step.NumberFor(new(watts, resource.RatedWatts)) < 0);

        IEnumerable<string> WritesOf(IEnumerable<WriteStep> steps, double watts) =>
            steps.Select(step => step.Describe(new(watts, resource.RatedWatts)));
    }

    /// <summary>Whether the resource has only one power, as a heater behind a relay does, so that fixed writes can carry it.</summary>
    private static bool IsSwitched(ResourceSpec resource) => resource.Unit?.OnMinWatts == resource.MaxWatts - resource.MinWatts;

    private static string? CheckSharedTargets(List<ResourceSpec> mapped)
    {
        var shared = mapped
            .SelectMany(resource => TargetsOf(resource).Distinct(), (resource, target) => (resource.Name, Target: target))
            .GroupBy(write => write.Target, write => Spelling.Quote(write.Name))
            .FirstOrDefault(names => names.Count() > 1);
        return shared is null
            ? null
            : $"{string.Join(" and ", shared.Take(4))} write their references to {shared.Key}. Give each a device or a map of its own.";

        static IEnumerable<string> TargetsOf(ResourceSpec resource) =>
            resource.Map()!.Writes.Where(step => step.IsVariable).Select(step => $"{step.Target} of {resource.Converter}");
    }

    /// <summary>A reading may share a serial line with Modbus devices, since one client asks them all in turn.</summary>
    private static string? CheckSerialLines(IReadOnlyList<ResourceSpec> resources)
    {
        var converters = resources.Where(resource => resource.IsControlled).Select(resource => resource.Converter).ToList();
        var read = resources.SelectMany(resource => resource.Readings()).SelectMany(reading => reading.Terms)
            .Select(term => term.Origin).OfType<ModbusOrigin>().Select(origin => origin.Device).Where(device => device.Port is not null)
            .ToList();
        var mixed = read.Find(
            device => read.Concat(converters).Any(other => other.Port == device.Port && !LineOf(other).Equals(LineOf(device))));
        return mixed is null
            ? null
            : $"a reading uses {mixed.Port} with other settings than the rest of that line. Make them the same, or give it its own port.";

        static object LineOf(ConverterSpec spec) =>
            (spec.Traits.IsModbus, spec.Baud, spec.Parity, spec.StopBits, spec.Dtr, spec.Rts, spec.UsesPortStream);
    }
}
