using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>Measures a connected SunSpec device: one resource, or the PV and the battery of a hybrid inverter.</summary>
/// <param name="batteryPower">Null where the battery's power is the device's output.</param>
internal sealed class Inverter(Device device, IReadOnlyList<ResourceControl> controls, BatteryPower? batteryPower)
{
    private Measurement? last;

    public Device Device => device;

    /// <exception cref="IOException">The device cannot be controlled.</exception>
    public static async Task<Inverter> ConnectAsync(Device device, IReadOnlyList<ResourceControl> controls, CancellationToken cancel)
    {
        var snapshot = new Snapshot(device, cancel);
        foreach (var control in controls)
        {
            await control.ConnectAsync(snapshot);
        }

        // Model 124 steers the battery alone. Any other control steers the output, and is judged by that.
        var isHybrid = controls.Count > 1;
        var steersBattery = controls.Any(control => control.Control.Kind == ControlKind.Storage);
        var batteryPower = steersBattery ? await BatteryPower.FindAsync(snapshot, isHybrid) : null;
        if (isHybrid && batteryPower is null)
        {
            throw new IOException(
                $"The device at {device.Spec} cannot be two resources: neither model 160 nor 802 gives its battery's power.");
        }

        return new(device, controls, batteryPower);
    }

    public async Task<Measurement> MeasureAsync(CancellationToken cancel)
    {
        await device.CheckChainAsync(cancel);
        var snapshot = new Snapshot(device, cancel);
        var outputWatts = await snapshot.ValueAsync(PointMap.Watts);
        var hasBattery = controls.Any(control => control.Resource.Kind == ResourceKind.Battery);
        return new(
            outputWatts,
            BatteryWatts: batteryPower is null ? outputWatts : await batteryPower.ReadAsync(snapshot),
            await snapshot.ValueAsync(PointMap.DcVolts),
            SocPercent: hasBattery ? await snapshot.ValueAsync(PointMap.SocPercent) : null,
            RefusesGridCharging: hasBattery && await snapshot.ValueAsync(PointMap.ChargesFromGrid) == 0,
            await snapshot.HasFaultAsync())
        {
            FrequencyHz = await snapshot.GridHertzAsync(),
            HasBatteryFault = hasBattery && await snapshot.HasBatteryFaultAsync(),
        };
    }

    /// <summary>
    /// A fault, or a value that has vanished, counts only when the next measurement shows it too. One bogus reply would otherwise take a
    /// healthy device out of the offer, and have it written 0 W.
    /// </summary>
    public bool Believes(Measurement measurement)
    {
        static bool HasVanished(double? before, double? now) => before is not (null or 0) && now is null or 0;
        var isSurprise = (measurement.HasFault && last?.HasFault != true)
            || (measurement.HasBatteryFault && last?.HasBatteryFault != true)
            || HasVanished(last?.OutputWatts, measurement.OutputWatts)
            || HasVanished(last?.SocPercent, measurement.SocPercent);
        last = measurement;
        return !isSurprise;
    }

    public ConverterReading ReadingOf(ResourceControl control, Measurement measurement)
    {
        var watts = measurement.WattsUnder(control.Control);
        var isBattery = control.Resource.Kind == ResourceKind.Battery;
        if (controls.Count > 1 && !isBattery)
        {
            // The inverter's losses fall to the PV, so that the two add up to the output. In the dark there is none to bear them.
            watts = measurement.OutputWatts - measurement.BatteryWatts is { } pvWatts ? Math.Max(0, pvWatts) : null;
        }

        List<string> warnings = [];
        if (measurement.RefusesGridCharging && control.Resource.MinWatts < 0)
        {
            warnings.Add(DeviceWarnings.NoGridCharging);
        }

        if (controls.Count == 1 && batteryPower is { ShowsPv: true })
        {
            warnings.Add("also has PV, which the fleet counts only if a pv resource shares this converter");
        }

        if (isBattery && batteryPower is not null && watts is null)
        {
            warnings.Add("does not give its battery's own power");
        }

        var hasFault = measurement.HasFault || (isBattery && measurement.HasBatteryFault);
        var reading = new ConverterReading(control.Resource.Name)
        {
            MeasuredWatts = watts,
            DcLinkVolts = measurement.DcVolts,
            FrequencyHz = measurement.HasFault ? null : measurement.FrequencyHz,
            SocPercent = isBattery ? measurement.SocPercent : null,
            Fault = hasFault ? $"The device at {device.Spec} reports a fault." : null,
        };
        return control.Describe(reading, warnings);
    }
}

/// <summary>What a device does at one moment. Null is unknown.</summary>
internal sealed record Measurement(
    double? OutputWatts, double? BatteryWatts, double? DcVolts, double? SocPercent, bool RefusesGridCharging, bool HasFault)
{
    public double? FrequencyHz { get; init; }

    public bool HasBatteryFault { get; init; }

    /// <summary>The power that a control acts on.</summary>
    public double? WattsUnder(PowerControl control) => control.Kind == ControlKind.Storage ? BatteryWatts : OutputWatts;
}
