using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>Measures the SunSpec device of one resource, and sets its power.</summary>
internal sealed class Inverter(Device device, ResourceSpec resource, PowerControl control, IReadOnlyList<string> ratingWarnings)
{
    /// <summary>Whether the device has shown the last write in its registers. Some never do, so only a change means anything.</summary>
    private bool showedWrite;
    private bool wasSet;

    /// <summary>The control's model and the base of its percentage, as last read.</summary>
    private ushort[] model = [];
    private double? fullWatts;

    public Device Device => device;

    /// <exception cref="IOException">The device cannot be controlled.</exception>
    public static async Task<Inverter> CreateAsync(Device device, ResourceSpec resource, CancellationToken cancel)
    {
        var snapshot = new Snapshot(device, cancel);
        var charges = resource.MinWatts < 0;
        var control = await snapshot.ControlAsync(resource.Kind, charges) ?? throw new IOException(
            $"The device at {device.Spec} cannot be controlled: it has no set-point (704), storage control (124) or limit that suits.");
        List<string> ratingWarnings = [];
        if (await snapshot.ValueAsync(PointMap.MaxWatts) is { } most && most < resource.MaxWatts)
        {
            ratingWarnings.Add($"is set to at most {most:0} W, which is less than the max_w of {resource.Name}");
        }

        var full = await snapshot.FullWattsAsync(control);
        var isStorage = control.Kind == ControlKind.Storage;
        if (full < (isStorage ? resource.RatedWatts : -resource.MinWatts))
        {
            ratingWarnings.Add($"can be asked for at most {full:0} W either way, which is less than the limits of {resource.Name}");
        }

        // The two have scale factors of their own, so they may be rounded differently.
        var rate = isStorage ? await snapshot.ValueAsync(PointMap.DischargeWatts) : null;
        if (rate > 0 && Math.Abs((rate - full) ?? 0) > rate / 100)
        {
            ratingWarnings.Add(
                $"has a WChaMax of {full:0} W but a MaxDisChaRte of {rate:0} W, so it may discharge at another power than asked");
        }

        var inverter = new Inverter(device, resource, control, ratingWarnings);
        await inverter.ReadControlAsync(snapshot);
        return inverter;
    }

    public async Task<ConverterReading> MeasureAsync(CancellationToken cancel)
    {
        var snapshot = new Snapshot(device, cancel);
        var watts = await snapshot.ValueAsync(PointMap.Watts);
        var volts = await snapshot.ValueAsync(PointMap.DcVolts);
        var socPercent = resource.Kind == ResourceKind.Battery ? await snapshot.ValueAsync(PointMap.SocPercent) : null;
        return new(resource.Name)
        {
            MeasuredWatts = watts,
            DcLinkVolts = volts,
            SocPercent = socPercent <= 100 ? socPercent : null,
            Fault = await snapshot.HasFaultAsync() ? $"The device at {device.Spec} reports a fault." : null,
            Warning = Warning(),
        };
    }

    /// <summary>Whether the device has dropped a reference that it had taken, as after a reset.</summary>
    public async Task<bool> HasDroppedReferenceAsync(CancellationToken cancel) => showedWrite && !await IsEnabledAsync(cancel);

    public async Task SetAsync(double watts, CancellationToken cancel)
    {
        // Scale factors and the base of a percentage may have changed since the last time.
        await ReadControlAsync(new(device, cancel));
        await WriteAsync(watts, cancel);
        showedWrite = await IsEnabledAsync(cancel);
        wasSet = true;
    }

    /// <summary>Sends only the writes, prepared from what was last read.</summary>
    public async Task WriteAsync(double watts, CancellationToken cancel)
    {
        if (!control.IsImplemented(model) || fullWatts is not (> 0 and var full))
        {
            throw new IOException($"The device at {device.Spec} no longer offers {control}.");
        }

        foreach (var (offset, values) in control.Writes(model, full, watts, resource.FixedFallbackWatts, device.Spec.Hold))
        {
            await device.WriteAsync(control.Model, offset, values, cancel);
        }
    }

    private string? Warning()
    {
        // A device may acknowledge the timer and keep a value of its own.
        var holdSeconds = Math.Floor(device.Spec.Hold.TotalSeconds);
        string[] all = control.Timer.Read(model) switch
        {
            null => ["has no revert timer, so it keeps its last reference if this node dies", .. ratingWarnings],
            var seconds when !wasSet || seconds == holdSeconds => [.. ratingWarnings],
            0 => ["leaves its revert timer off, so it keeps its last reference if this node dies", .. ratingWarnings],
            var seconds => [$"keeps its revert timer at {seconds:0} s, in place of the hold_s of {holdSeconds:0} s", .. ratingWarnings],
        };
        return all.Length > 0 ? $"The device at {device.Spec} {string.Join(", and ", all)}." : null;
    }

    private async Task ReadControlAsync(Snapshot snapshot)
    {
        // Both are read before either is kept, so that a failed read cannot leave a new scale factor with an old base.
        var newModel = await snapshot.ModelAsync(control.Model);
        fullWatts = await snapshot.FullWattsAsync(control);
        model = newModel;
    }

    private async Task<bool> IsEnabledAsync(CancellationToken cancel)
    {
        model = await device.ReadAsync(control.Model, cancel);
        return control.Enable.Read(model) == control.On;
    }
}
