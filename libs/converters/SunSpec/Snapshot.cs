using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>A device's registers at about one moment. Each model is read when first needed, and only once.</summary>
internal sealed class Snapshot(Device device, CancellationToken cancel)
{
    private readonly Dictionary<ushort, ushort[]> models = [];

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

    /// <summary>The best way that the device has of setting such a resource's power.</summary>
    public async Task<PowerControl?> ControlAsync(ResourceKind kind, bool charges)
    {
        foreach (var control in PowerControl.All)
        {
            var suits = control.Kind switch
            {
                ControlKind.Storage => kind == ResourceKind.Battery,
                ControlKind.Limit => !charges,
                _ => true,
            };
            if (suits && control.IsImplemented(await ModelAsync(control.Model)) && await FullWattsAsync(control) > 0)
            {
                return control;
            }
        }

        return null;
    }

    /// <summary>The watts that 100 % of a control stands for; infinite for one that takes watts.</summary>
    public async Task<double?> FullWattsAsync(PowerControl control) =>
        control.PercentOf is { } points ? await ValueAsync(points) : double.PositiveInfinity;
}
