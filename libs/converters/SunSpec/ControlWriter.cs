using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>Writes one <see cref="PowerControl"/> of a connected device, and no more of it than the device needs.</summary>
/// <remarks>
/// A device with a revert timer expects cyclic writes, and makers differ in which register restarts the timer, so it gets all of them each
/// time. One without may keep them in flash, and gets only those that change.
/// </remarks>
/// <param name="revertWatts">Null lets the device run free once the hold is over.</param>
/// <param name="countWrite">Called for each write.</param>
internal sealed class ControlWriter(Device device, PowerControl control, double? revertWatts, Action countWrite)
{
    /// <summary>What each point was last written. It is empty while that is in doubt.</summary>
    private Dictionary<Point, ushort[]> written = [];

    /// <summary>The model as read after the last write. Some devices never show a write, so only a change means anything.</summary>
    private ushort[]? shown;

    /// <summary>The control's model and the base of its percentage, as last read.</summary>
    private ushort[] model = [];
    private double fullWatts;

    public PowerControl Control => control;

    /// <summary>What was asked when the enable last went from off to on, be that before this connection.</summary>
    public double SwitchedOnWatts { get; private set; }

    public double? ResolutionWatts => control.Value.Resolution(model) is { } step ? control.ToWatts(step, fullWatts) : null;

    public bool HasTimer => control.Timer.Read(model) is not null && (shown is null || control.Timer.Read(shown) != 0);

    /// <summary>Whether the device has dropped a reference that it had taken, as after a reset.</summary>
    private bool HasDropped => shown is not null && IsOnIn(shown) && !IsOnIn(model);

    /// <summary>The ends of sentences about the device.</summary>
    public IEnumerable<string> Warnings()
    {
        // A device may acknowledge the timer and keep a value of its own.
        var holdSeconds = Math.Floor(device.Spec.Hold.TotalSeconds);
        var seconds = control.Timer.Read(model);
        if (seconds is null || (shown is not null && seconds == 0))
        {
            var lack = seconds is null ? "has no revert timer" : "leaves its revert timer off";
            yield return $"{lack}, so it keeps its last reference if this node dies";
        }
        else if (shown is not null && seconds != holdSeconds)
        {
            yield return $"keeps its revert timer at {seconds:0} s, in place of the hold_s of {holdSeconds:0} s";
        }

        if (control.IsWriteOnly(model))
        {
            yield return $"does not show {control} or its enable, so only its power tells whether it takes them";
        }
    }

    /// <summary>Scale factors and the base of a percentage may change at any time.</summary>
    public async Task ReadAsync(Snapshot snapshot)
    {
        // Both are read before either is kept, so that a failed read cannot leave a new scale factor with an old base.
        var newModel = await snapshot.ModelAsync(control.Model);
        var newFullWatts = await snapshot.FullWattsAsync(control);
        if (newFullWatts is not > 0 || !(control.IsImplemented(newModel) || control.IsWriteOnly(newModel)))
        {
            throw new IOException($"The device at {device.Spec} no longer offers {control}.");
        }

        if (model.Length == 0)
        {
            SwitchedOnWatts = control.ToWatts(control.Value.Read(newModel) ?? 100, newFullWatts.Value);
        }

        model = newModel;
        fullWatts = newFullWatts.Value;
    }

    public async Task<bool> HasDroppedReferenceAsync(CancellationToken cancel)
    {
        if (shown is not null && IsOnIn(shown))
        {
            model = await device.ReadAsync(control.Model, cancel);
        }

        return HasDropped;
    }

    /// <summary>Makes the next write a whole one.</summary>
    public void Forget() => written = [];

    /// <summary>Reads the control, writes it, and reads it back.</summary>
    public async Task SetAsync(double watts, EnableMode mode, CancellationToken cancel)
    {
        await ReadAsync(new(device, cancel));
        if (await WriteAsync(watts, mode, cancel))
        {
            model = await device.ReadAsync(control.Model, cancel);
            shown = model;
        }
    }

    /// <summary>Sends only the writes, prepared from what was last read.</summary>
    /// <returns>Whether there were any.</returns>
    public async Task<bool> WriteAsync(double watts, EnableMode mode, CancellationToken cancel)
    {
        var wanted = control.Encode(model, fullWatts, watts, revertWatts, device.Spec.Hold);
        var changed = wanted.FindAll(pair => !Holds(pair.Point, pair.Registers));
        var due = HasTimer ? wanted : changed;
        var isOn = IsOnIn(model) || (written.Count > 0 && !HasDropped);
        var isNewValue = changed.Exists(pair => pair.Point == control.Value);
        var toggles = mode == EnableMode.Toggle && isNewValue && (isOn || control.Enable.Read(model) is null);
        var enables = !isOn || toggles || (mode != EnableMode.Once && due.Count > 0);

        Forget();
        await WritePointsAsync(due, cancel);
        if (toggles)
        {
            await WritePointsAsync([(control.Enable, control.Enable.Encode(model, 0))], cancel);
        }

        if (enables)
        {
            await WritePointsAsync([(control.Enable, control.Enable.Encode(model, control.On))], cancel);
        }

        written = wanted.ToDictionary();
        SwitchedOnWatts = toggles || !isOn ? watts : SwitchedOnWatts;
        return due.Count > 0 || enables;
    }

    private bool IsOnIn(ushort[] registers) => control.Enable.Read(registers) == control.On;

    private bool Holds(Point point, ushort[] registers)
    {
        if (shown is not null && written.TryGetValue(point, out var last))
        {
            return last.SequenceEqual(registers) && point.Read(model) == point.Read(shown);
        }

        // A value that is write-only may read as anything.
        return point != control.Value && model.AsSpan(point.Offset, point.Size).SequenceEqual(registers);
    }

    /// <summary>Neighbouring points go together.</summary>
    private async Task WritePointsAsync(List<(Point Point, ushort[] Registers)> points, CancellationToken cancel)
    {
        var first = 0;
        for (var next = 1; next <= points.Count; next++)
        {
            var previous = points[next - 1].Point;
            if (next == points.Count || points[next].Point.Offset != previous.Offset + previous.Size)
            {
                countWrite();
                await device.WriteAsync(
                    control.Model, points[first].Point.Offset, points[first..next].ConvertAll(pair => pair.Registers), cancel);
                first = next;
            }
        }
    }
}
