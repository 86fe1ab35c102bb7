using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;
using Apportion.Converters.SunSpec;
using Apportion.Plant;

namespace Apportion.Converters.Rigs;

/// <summary>One resource of the plant as a SunSpec device. Like the strictest real ones, it acts only when an enable is written.</summary>
internal sealed class SunSpecDevice : IRegisters
{
    private const double DefaultHertz = 50;

    private readonly RealTimePlant realTimePlant;
    private readonly ResourceSpec resource;
    private readonly RegisterImage image;
    private readonly PowerControl[] controls;
    private readonly HashSet<int> writable;
    private readonly double fullWatts;
    private readonly Dictionary<PowerControl, (double Watts, TimeSpan? Ends)> active = [];

    public SunSpecDevice(RealTimePlant realTimePlant, ResourceSpec resource, IReadOnlyCollection<int> models)
    {
        this.realTimePlant = realTimePlant;
        this.resource = resource;
        var isBattery = resource.Kind == ResourceKind.Battery;
        image = new(resource, models.Where(model => isBattery || model is not (124 or 713)));
        controls = [.. PowerControl.All.Where(control => image.IndexOf(control.Value) is not null)];
        writable = controls.SelectMany(control => control.Points)
            .SelectMany(point => Enumerable.Range(image.IndexOf(point)!.Value, point.Size))
            .ToHashSet();
        fullWatts = resource.RatedWatts;

        image.Set(PointMap.MaxWatts, fullWatts, fullWatts);
        image.Set(PointMap.ChargeWatts, isBattery ? fullWatts : null, fullWatts);
        image.Set(PointMap.CapacityWattHours, resource.CapacityWattHours, resource.CapacityWattHours);
        image.Set(PointMap.WattHours, null);
        image.Set([PointMap.Connected], 1);
        Array.ForEach(PointMap.States, state => image.Set([state.Point], state.Running));
        Array.ForEach(controls, control => image.Set(control.Points, 0, control.PercentOf is null ? fullWatts : 100));
        realTimePlant.Use(Apply);
    }

    public ushort[] Read(ushort address, int count) => realTimePlant.Use((plant, now) =>
    {
        var start = IndexOf(address, count);
        Expire(plant, now);
        var reading = plant.Read(now, resource.Name);
        var hertz = realTimePlant.FrequencyHz ?? DefaultHertz;
        image.Set(PointMap.Hertz, hertz, hertz);
        image.Set(PointMap.Watts, reading.MeasuredWatts, fullWatts);
        image.Set(PointMap.DcVolts, reading.DcLinkVolts, 2 * NodePlant.NominalVolts);
        image.Set(PointMap.SocPercent, reading.SocPercent, 100);
        return image.Words[start..(start + count)];
    });

    public void Write(ushort address, ushort[] values) => realTimePlant.Use((plant, now) =>
    {
        var start = IndexOf(address, values.Length);
        var written = Enumerable.Range(start, values.Length).ToList();
        if (!writable.IsSupersetOf(written))
        {
            throw new ModbusException(ExceptionCode.IllegalDataAddress);
        }

        Expire(plant, now);
        values.CopyTo(image.Words, start);
        foreach (var control in controls.Where(control => written.Contains(image.IndexOf(control.Enable)!.Value)))
        {
            var seconds = image.Get(control.Timer) ?? 0;
            Latch(control, seconds > 0 ? now + TimeSpan.FromSeconds(seconds) : null);
        }

        Apply(plant, now);
    });

    /// <summary>Reverts the controls whose timers have run out.</summary>
    public void Expire(NodePlant plant, TimeSpan now)
    {
        foreach (var (control, _) in active.Where(pair => pair.Value.Ends <= now).ToList())
        {
            image.Set([control.Enable], control.Revert is { } revert ? image.Get(revert.Enable) : 0);
            image.Set([control.Value], image.Get(control.Revert?.Value ?? control.Value));
            Latch(control, ends: null);
            Apply(plant, now);
        }
    }

    private int IndexOf(ushort address, int count) =>
        address - PointMap.Bases[0] is >= 0 and var start && start + count <= image.Words.Length
            ? start
            : throw new ModbusException(ExceptionCode.IllegalDataAddress);

    private void Latch(PowerControl control, TimeSpan? ends)
    {
        var chosen = control.Kind != ControlKind.Setpoint || control.Settings.All(setting => image.Get(setting.Point) == setting.Value);
        active.Remove(control);
        if (chosen && image.Get(control.Enable) == control.On && image.Get(control.Value) is { } value)
        {
            active[control] = (control.PercentOf is null ? value : value / 100 * fullWatts, ends);
        }
    }

    private void Apply(NodePlant plant, TimeSpan now)
    {
        var limits = active.Where(pair => pair.Key.Kind == ControlKind.Limit).Select(pair => pair.Value.Watts).ToList();
        var setpoints = active.Where(pair => pair.Key.Kind != ControlKind.Limit).Select(pair => pair.Value.Watts);

        // Left to itself, PV gives all it can, and so does a generator that has only a limit to hold it back.
        var onlyLimited = limits.Count > 0 || controls.All(control => control.Kind == ControlKind.Limit);
        var runsFree = resource.Kind == ResourceKind.Pv || (resource.Kind == ResourceKind.Generator && onlyLimited);
        var unlimitedWatts = setpoints.FirstOrDefault(runsFree ? fullWatts : 0);
        plant.Command(now, new(resource.Name, limits.Append(unlimitedWatts).Min()));
    }
}
