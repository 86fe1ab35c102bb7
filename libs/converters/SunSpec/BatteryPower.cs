namespace Apportion.Converters.SunSpec;

/// <summary>Where a hybrid inverter, whose output is PV and battery together, gives its battery's own power.</summary>
internal abstract record BatteryPower
{
    /// <summary>Null for a device that does not tell the two apart, as one that has only a battery need not.</summary>
    /// <param name="hasPv">Whether the fleet file says that the device has PV too.</param>
    public static async Task<BatteryPower?> FindAsync(Snapshot snapshot, bool hasPv)
    {
        if (await snapshot.ValueAsync(PointMap.BatteryWatts) is not null)
        {
            return new BatteryModel();
        }

        var model = await snapshot.ModelAsync(PointMap.DcInputs);
        var modules = PointMap.Modules(snapshot.Device.Locate(PointMap.DcInputs)?.Length ?? 0)
            .Where(module => module.Watts.Resolution(model) is not null)
            .Select(module => (Label: PointMap.Text(model, module.Label), module.Watts))
            .ToList();
        var discharging = modules.Find(module => Says(module.Label, "discha")).Watts;
        var charging = modules.Find(module => Says(module.Label, "cha") && !Says(module.Label, "discha", "chan")).Watts;
        if (charging is not null && discharging is not null)
        {
            return new BatteryModules(charging, discharging);
        }

        // Fronius, whose layout others follow, puts charging and then discharging after the strings.
        var isUnlabelled = modules.TrueForAll(module => module.Label is null);
        if (isUnlabelled && modules is [_, .., var lastButOne, var last])
        {
            return new BatteryModules(lastButOne.Watts, last.Watts);
        }

        var areAllStrings = (isUnlabelled && hasPv) || modules.TrueForAll(module => Says(module.Label, "mppt", "pv", "string"));
        return modules.Count > 0 && areAllStrings ? new OutputLessStrings([.. modules.Select(module => module.Watts)]) : null;
    }

    /// <summary>Whether the device shows that it has PV.</summary>
    public virtual bool ShowsPv => true;

    /// <summary>Positive when the battery discharges, and null if unknown.</summary>
    public abstract Task<double?> ReadAsync(Snapshot snapshot);

    private static bool Says(string? label, params string[] words) =>
        label is not null && words.Any(word => label.Contains(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>Model 802. Makers differ in the sign of its power, so its state decides where it has one.</summary>
    private sealed record BatteryModel : BatteryPower
    {
        private const double Discharging = 3;
        private const double Charging = 4;

        public override bool ShowsPv => false;

        public override async Task<double?> ReadAsync(Snapshot snapshot)
        {
            if (await snapshot.ValueAsync(PointMap.BatteryWatts) is not { } watts)
            {
                return null;
            }

            return await snapshot.ValueAsync(PointMap.BatteryState) switch
            {
                Discharging => Math.Abs(watts),
                Charging => 0 - Math.Abs(watts),
                _ => watts,
            };
        }
    }

    /// <summary>Two modules of model 160, one for each direction.</summary>
    private sealed record BatteryModules(Point Charging, Point Discharging) : BatteryPower
    {
        public override async Task<double?> ReadAsync(Snapshot snapshot) =>
            (await snapshot.ValueAsync(Charging), await snapshot.ValueAsync(Discharging)) switch
            {
                // No battery does both at once, so these two are something else.
                ( > 0, > 0) => null,
                ( > 0 and var charging, _) => -charging,
                (_, > 0 and var discharging) => discharging,
                (0, 0) => 0,
                _ => null,
            };
    }

    /// <summary>What the output has beyond the PV strings of model 160. The inverter's losses count as charging.</summary>
    private sealed record OutputLessStrings(Point[] Strings) : BatteryPower
    {
        public override async Task<double?> ReadAsync(Snapshot snapshot)
        {
            var watts = await snapshot.ValueAsync(PointMap.Watts);
            foreach (var input in Strings)
            {
                // A string that is dark or not connected often reads as not implemented.
                watts -= await snapshot.ValueAsync(input) ?? 0;
            }

            return watts;
        }
    }
}
