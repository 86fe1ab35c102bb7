using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;

namespace Apportion.Converters.SunSpec;

/// <summary>What a SunSpec device is and how it could be controlled, found without writing to it. Null is unknown.</summary>
public sealed record Probe
{
    public string? Manufacturer { get; private init; }

    public string? Model { get; private init; }

    public string? Version { get; private init; }

    public string? Serial { get; private init; }

    public IReadOnlyList<int> Models => [.. Chain.Select(place => (int)place.Id)];

    public double? PowerW { get; private init; }

    public double? RatedW { get; private init; }

    /// <summary>The most that it is set to deliver, which may be less than its rating.</summary>
    public double? MaxW { get; private init; }

    /// <summary>The most that its battery takes. Null without one.</summary>
    public double? ChargeW { get; private init; }

    public double? CapacityWh { get; private init; }

    public double? SocPercent { get; private init; }

    public double? FrequencyHz { get; private init; }

    public double? EnergyWh { get; private init; }

    public bool Fault { get; private init; }

    public ResourceKind Kind { get; private init; }

    /// <summary>The point by which the driver would set its power. Null if it cannot be controlled.</summary>
    public string? Control { get; private init; }

    public bool RevertTimer { get; private init; }

    /// <summary>What it does once its node has died, as the end of a sentence.</summary>
    public string? SafeState { get; private init; }

    /// <summary>Its battery's own power, where it gives that apart from its output.</summary>
    public double? BatteryW { get; private init; }

    /// <summary>Whether it has PV beside its battery, and can be both resources.</summary>
    public bool Hybrid { get; private init; }

    /// <summary>A limit on its output that is in force, with no timer to end it.</summary>
    public double? LimitW { get; private init; }

    /// <summary>What its owner should know before a node drives it, a sentence each.</summary>
    public IReadOnlyList<string> Warnings { get; private init; } = [];

    public IReadOnlyList<ModelLocation> Chain { get; private init; } = [];

    /// <summary>Every point that Apportion knows in the device's models, scaled, by a name such as <c>101.W</c>.</summary>
    public IReadOnlyDictionary<string, double?> Points { get; private init; } = new Dictionary<string, double?>();

    /// <exception cref="OperationFailedException">The device is out of reach, or is not a SunSpec device.</exception>
    public static async Task<Probe> ReadAsync(ConverterSpec spec, TimeProvider time, CancellationToken cancel)
    {
        await using var bus = new ModbusBus(spec, time);
        try
        {
            var device = await Device.DiscoverAsync(bus, spec, PointMap.Bases, cancel);
            return await ReadAsync(device, new(device, cancel));
        }
        catch (IOException error)
        {
            throw new OperationFailedException(error.Message, error);
        }
    }

    private static async Task<Probe> ReadAsync(Device device, Snapshot snapshot)
    {
        var points = new Dictionary<string, double?>();
        foreach (var point in device.Chain.SelectMany(place => PointMap.Known.Where(point => point.Model == place.Id)))
        {
            points[point.ToString()] = await snapshot.ValueAsync(point);
        }

        // PV inverters carry storage models too, with nothing or zero in them.
        var capacity = await snapshot.ValueAsync(PointMap.CapacityWattHours);
        var isBattery = capacity > 0
            || await snapshot.ValueAsync(PointMap.SocPercent) > 0
            || await snapshot.ValueAsync(PointMap.ChargeWatts[0]) > 0;
        var kind = isBattery ? ResourceKind.Battery : ResourceKind.Pv;
        var control = await snapshot.ControlAsync(kind, charges: isBattery);
        var model = control is null ? [] : await snapshot.ModelAsync(control.Model);
        var common = await snapshot.ModelAsync(PointMap.Common);
        var batteryPower = isBattery ? await BatteryPower.FindAsync(snapshot, hasPv: false) : null;
        var limit = await snapshot.StandingLimitAsync();
        string?[] warnings =
        [
            limit is { Percent: var percent } ? $"It is limited to {percent:0.##} %. A node overwrites that, and keeps to max_w." : null,
            isBattery && await snapshot.ValueAsync(PointMap.ChargesFromGrid) == 0 ? $"It {DeviceWarnings.NoGridCharging}." : null,
            control?.IsWriteOnly(model) == true ? $"It does not show {control} or its enable, which are taken to be write-only." : null,
        ];
        return new()
        {
            Manufacturer = PointMap.Text(common, PointMap.Manufacturer),
            Model = PointMap.Text(common, PointMap.Product),
            Version = PointMap.Text(common, PointMap.Version),
            Serial = PointMap.Text(common, PointMap.Serial),
            PowerW = await snapshot.ValueAsync(PointMap.Watts),
            RatedW = await snapshot.ValueAsync(PointMap.RatedWatts),
            MaxW = await snapshot.ValueAsync(PointMap.MaxWatts),
            ChargeW = isBattery ? await snapshot.ValueAsync(PointMap.ChargeWatts) : null,
            CapacityWh = capacity > 0 ? capacity : null,
            SocPercent = await snapshot.ValueAsync(PointMap.SocPercent),
            FrequencyHz = await snapshot.GridHertzAsync(),
            EnergyWh = await snapshot.ValueAsync(PointMap.WattHours),
            Fault = await snapshot.HasFaultAsync() || (isBattery && await snapshot.HasBatteryFaultAsync()),
            Kind = kind,
            Control = control?.ToString(),
            RevertTimer = control?.Timer.Read(model) is not null,
            SafeState = control switch
            {
                null => null,
                _ when control.Timer.Read(model) is null => "keeps its last reference, because it has no revert timer",
                _ when control.CanRevertToValue(model) =>
                    isBattery ? "goes to the resource's fallback" : "goes to the resource's fallback_w, or runs free if that is not set",
                { Kind: ControlKind.Limit } => "goes to full output",
                _ => "goes back to its own control",
            },
            BatteryW = batteryPower is null ? null : await batteryPower.ReadAsync(snapshot),
            Hybrid = batteryPower is { ShowsPv: true }
                && await snapshot.ControlAsync(ResourceKind.Battery, charges: true, sharesDevice: true) is not null
                && await snapshot.ControlAsync(ResourceKind.Pv, charges: false, sharesDevice: true) is not null,
            LimitW = limit?.Watts,
            Warnings = [.. warnings.OfType<string>()],
            Chain = device.Chain,
            Points = points,
        };
    }
}
