using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>A SunSpec device in the service of one resource: measures it, and sets its power.</summary>
internal sealed class Inverter(Device device, ResourceSpec resource, PowerControl control, IReadOnlyList<string> doubts)
{
    /// <summary>Whether the device has shown the last write in its registers. Some never do, so only a change means anything.</summary>
    private bool showedWrite;
    private bool wasSet;

    /// <summary>The control's model and the base of its percentage, as last read.</summary>
    private ushort[] model = [];
    private double? fullWatts;

    public Device Device => device;

    /// <exception cref="IOException">The device cannot be controlled.</exception>
    public static async Task<Inverter> TakeChargeAsync(Device device, ResourceSpec resource, CancellationToken cancel)
    {
        var now = new Snapshot(device, cancel);
        var charges = resource.MinWatts < 0;
        var control = await now.ControlAsync(resource.Kind, charges) ?? throw new IOException(
            $"The device at {device.Spec} cannot be controlled: it has no set-point (704), storage control (124) or limit that suits.");
        List<string> doubts = [];
        if (await now.ValueAsync(Map.MaxWatts) is { } most && most < resource.MaxWatts)
        {
            doubts.Add($"is set to at most {most:0} W, which is less than the max_w of {resource.Name}");
        }

        var full = await now.FullWattsAsync(control);
        var isStorage = control.Kind == ControlKind.Storage;
        if (full < (isStorage ? resource.RatedWatts : -resource.MinWatts))
        {
            doubts.Add($"can be asked for at most {full:0} W either way, which is less than the limits of {resource.Name}");
        }

        // The two have scale factors of their own, so they may be rounded differently.
        if (isStorage && await now.ValueAsync(Map.DischargeWatts) is > 0 and var rate && Math.Abs(rate - full ?? 0) > rate / 100)
        {
            doubts.Add($"has a WChaMax of {full:0} W but a MaxDisChaRte of {rate:0} W, so it may discharge at another power than asked");
        }

        var inverter = new Inverter(device, resource, control, doubts);
        await inverter.LearnAsync(now);
        return inverter;
    }

    public async Task<ConverterReading> MeasureAsync(CancellationToken cancel)
    {
        var now = new Snapshot(device, cancel);
        return new(resource.Name)
        {
            MeasuredWatts = await now.ValueAsync(Map.Watts),
            DcLinkVolts = await now.ValueAsync(Map.DcVolts),
            SocPercent = resource.Kind == ResourceKind.Battery && await now.ValueAsync(Map.SocPercent) is <= 100 and var soc ? soc : null,
            Fault = await now.HasFaultAsync() ? $"The device at {device.Spec} reports a fault." : null,
            Warning = Warning(),
        };
    }

    /// <summary>Whether the device has dropped a reference that it had taken, as after a reset.</summary>
    public async Task<bool> HasForgottenAsync(CancellationToken cancel) => showedWrite && !await IsEnabledAsync(cancel);

    public async Task SetAsync(double watts, CancellationToken cancel)
    {
        // Scale factors and the base of a percentage may have changed since the last time.
        await LearnAsync(new(device, cancel));
        await WriteAsync(watts, cancel);
        (showedWrite, wasSet) = (await IsEnabledAsync(cancel), true);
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
            null => ["has no revert timer, so it keeps its last reference if this node dies", .. doubts],
            var seconds when !wasSet || seconds == holdSeconds => [.. doubts],
            0 => ["leaves its revert timer off, so it keeps its last reference if this node dies", .. doubts],
            var seconds => [$"keeps its revert timer at {seconds:0} s, in place of the hold_s of {holdSeconds:0} s", .. doubts],
        };
        return all.Length > 0 ? $"The device at {device.Spec} {string.Join(", and ", all)}." : null;
    }

    private async Task LearnAsync(Snapshot now) =>
        (model, fullWatts) = (await now.ModelAsync(control.Model), await now.FullWattsAsync(control));

    private async Task<bool> IsEnabledAsync(CancellationToken cancel)
    {
        model = await device.ReadAsync(control.Model, cancel);
        return control.Enable.Read(model) == control.On;
    }
}
