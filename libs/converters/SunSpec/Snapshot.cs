using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>A device's registers at about one moment. Each model is read when first needed, and only once.</summary>
internal sealed class Snapshot(Device device, CancellationToken cancel)
{
    private readonly Dictionary<ushort, ushort[]> models = [];

    public Device Device => device;

    public async Task<ushort[]> ModelAsync(ushort id) =>
        models.TryGetValue(id, out var known) ? known : models[id] = await device.ReadAsync(id, cancel);

    /// <summary>The value of the first of these that the device has.</summary>
    public async Task<double?> ValueAsync(params IEnumerable<Point> points)
    {
        foreach (var point in points)
        {
            if (point.Read(await ModelAsync(point.Model)) is { } value)
            {
                return value;
            }
        }

        return null;
    }

    /// <summary>The frequency of the grid. A device that sees none reads 0 Hz, or the frequency that it makes itself.</summary>
    public async Task<double?> GridHertzAsync()
    {
        var hertz = await ValueAsync(PointMap.Hertz);
        return hertz > 0 && await ValueAsync(PointMap.OnGrid) != 0 ? hertz : null;
    }

    public async Task<bool> HasFaultAsync()
    {
        foreach (var (point, _, fault) in PointMap.States)
        {
            if (await ValueAsync(point) is { } state)
            {
                return state == fault;
            }
        }

        return false;
    }

    /// <summary>A battery may have failed behind an inverter that works.</summary>
    public async Task<bool> HasBatteryFaultAsync()
    {
        foreach (var (point, fault) in PointMap.BatteryFaults)
        {
            if (await ValueAsync(point) == fault)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The best way that the device has of setting such a resource's power.</summary>
    /// <param name="sharesDevice">Whether the device is two resources. A set-point for its whole output then suits neither.</param>
    public async Task<PowerControl?> ControlAsync(ResourceKind kind, bool charges, bool sharesDevice = false)
    {
        PowerControl? writeOnly = null;
        foreach (var control in PowerControl.All)
        {
            var suits = control.Kind switch
            {
                ControlKind.Storage => kind == ResourceKind.Battery,
                ControlKind.Limit => !charges && !(sharesDevice && kind == ResourceKind.Battery),
                _ => !sharesDevice,
            };
            var model = suits ? await ModelAsync(control.Model) : [];
            if (control.IsImplemented(model) && await FullWattsAsync(control) > 0)
            {
                return control;
            }

            if (control.IsWriteOnly(model) && await FullWattsAsync(control) > 0)
            {
                writeOnly = control;
            }
        }

        return writeOnly;
    }

    /// <summary>A limit on the output that is in force and has no timer to end it, as a grid operator may have asked for.</summary>
    public async Task<(PowerControl Control, double Percent, double Watts)?> StandingLimitAsync()
    {
        foreach (var control in PowerControl.All.Where(control => control.Kind == ControlKind.Limit))
        {
            var model = await ModelAsync(control.Model);
            var stands = control.Enable.Read(model) == control.On && control.Timer.Read(model) is null or 0;
            if (!stands || control.Value.Read(model) is not (< 100 and var percent) || await FullWattsAsync(control) is not { } fullWatts)
            {
                continue;
            }

            // SMA shows an enabled limit of 0 % whatever it gives, so that one counts only if the power bears it out.
            if (percent > 0 || await ValueAsync(PointMap.Watts) <= 0)
            {
                return (control, percent, control.ToWatts(percent, fullWatts));
            }
        }

        return null;
    }

    /// <summary>The watts that 100 % of a control stands for; infinite for one that takes watts.</summary>
    public async Task<double?> FullWattsAsync(PowerControl control) =>
        control.PercentOf is { } points ? await ValueAsync(points) : double.PositiveInfinity;
}
