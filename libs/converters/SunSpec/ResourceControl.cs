using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>Decides when and how the reference of one resource is written. What it learns outlasts a connection.</summary>
internal sealed class ResourceControl(Converter converter, ResourceSpec resource)
{
    private const double DefaultToleranceOfRating = 0.025;

    /// <summary>The time that a reading takes to show what the device has begun to do.</summary>
    private static readonly TimeSpan ReadingTime = TimeSpan.FromSeconds(1);

    private readonly SunSpecSettings settings = SunSpecSettings.Of(converter.Spec);
    private readonly TimeSpan refresh = TimeSpan.FromSeconds(Math.Floor(converter.Spec.Hold.TotalSeconds)) / 2;
    private readonly List<string> startWarnings = [];
    private List<string> ratingWarnings = [];
    private ControlWriter? connected;
    private WritePacer pacer = new(converter.Spec, TimeSpan.Zero);
    private EnableDetector? detector;
    private EnableMode? fixedMode;
    private WriteBudget? budget;
    private bool isOverBudget;
    private bool hasWritten;
    private bool hasEnabled;
    private long writes;

    public ResourceSpec Resource => resource;

    public PowerControl Control => Writer.Control;

    public double WrittenWatts => pacer.WrittenWatts;

    private ControlWriter Writer => connected ?? throw new InvalidOperationException("The device is not connected.");

    private EnableMode UsualMode => Writer.HasTimer ? EnableMode.Always : EnableMode.Once;

    private EnableMode Mode => fixedMode ?? detector?.Mode ?? UsualMode;

    /// <exception cref="IOException">The device cannot be controlled.</exception>
    public async Task ConnectAsync(Snapshot snapshot)
    {
        var control = await snapshot.ControlAsync(resource.Kind, charges: resource.MinWatts < 0, converter.Resources.Count > 1)
            ?? throw new IOException($"The device at {converter.Spec} cannot be controlled: "
                + "it has no set-point (704), storage control (124) or limit that suits.");
        connected = new(snapshot.Device, control, resource.FixedFallbackWatts, () => writes++);
        await connected.ReadAsync(snapshot);
        ratingWarnings = await DeviceWarnings.OfRatingsAsync(snapshot, resource, control);
        if (detector is null)
        {
            await MeetDeviceAsync(snapshot, control);
        }
    }

    /// <param name="startWatts">Where a ramp starts.</param>
    public void Start(double startWatts)
    {
        pacer = new(converter.Spec, refresh, startWatts) { Unit = resource.Unit };
        hasWritten = false;
    }

    public TimeSpan Due(double watts) => pacer.Due(WithinBudget(watts));

    /// <summary>Takes the next step towards <paramref name="watts"/>, for <see cref="SetAsync"/> to write.</summary>
    public void Step(double watts)
    {
        var before = WrittenWatts;
        if (pacer.Next(converter.Now, WithinBudget(watts)) != before)
        {
            budget?.Spend();
        }
    }

    public async Task SetAsync(CancellationToken cancel)
    {
        // SMA shows its enable as on whatever it does, so a node writes that with its first reference.
        var mode = Mode == EnableMode.Once && !hasEnabled ? EnableMode.Always : Mode;
        await Writer.SetAsync(WrittenWatts, mode, cancel);
        hasEnabled = true;
        hasWritten = true;
    }

    /// <summary>Writes at once, without reading. With no time left to see whether the enable is needed, it is written.</summary>
    public Task WriteLastAsync(double watts, CancellationToken cancel) =>
        Writer.WriteAsync(watts, fixedMode ?? detector?.Found ?? EnableMode.Always, cancel);

    /// <summary>Writes the reference again if the device has dropped it, or seems to have ignored it.</summary>
    /// <param name="measuredWatts">The power that the control acts on.</param>
    public async Task CheckAsync(double? measuredWatts, CancellationToken cancel)
    {
        if (!hasWritten)
        {
            return;
        }

        if ((measuredWatts is { } watts && IsIgnored(watts)) || await Writer.HasDroppedReferenceAsync(cancel))
        {
            Writer.Forget();
            await SetAsync(cancel);
        }
    }

    /// <summary>Adds what is known of the control to a reading.</summary>
    public ConverterReading Describe(ConverterReading reading, IEnumerable<string> otherWarnings)
    {
        List<string> warnings = [.. startWarnings, .. Writer.Warnings(), .. ratingWarnings, .. otherWarnings];
        if (detector?.Found is { } found)
        {
            var need = found == EnableMode.Toggle ? "switched off and on (enable: toggle)" : "written again (enable: always)";
            warnings.Add($"took a new value only when its enable was {need}, so that is now done each time");
        }

        if (isOverBudget)
        {
            warnings.Add("is kept below its reference to stay within max_writes_per_day");
        }

        return reading with
        {
            ResolutionWatts = Writer.ResolutionWatts,
            Writes = writes,
            Warning = warnings.Count > 0 ? $"The device at {converter.Spec} {string.Join(", and ", warnings)}." : null,
        };
    }

    private bool IsIgnored(double measuredWatts)
    {
        // A limit says nothing of what a device draws.
        var watts = Control.Kind == ControlKind.Limit ? Math.Max(measuredWatts, 0) : measuredWatts;
        return fixedMode is null
            ? detector!.Observe(converter.Now, UsualMode, Writer.SwitchedOnWatts, WrittenWatts, watts)
            : detector!.HasForgotten(converter.Now, WrittenWatts, watts);
    }

    private async Task MeetDeviceAsync(Snapshot snapshot, PowerControl control)
    {
        // SMA forbids cyclic writes of the enable, which it keeps in flash.
        var maker = PointMap.Text(await snapshot.ModelAsync(PointMap.Common), PointMap.Manufacturer);
        fixedMode = settings.Enable ?? (maker?.Split(' ')[0] == "SMA" ? EnableMode.Once : null);
        if (await DeviceWarnings.OfStandingLimitAsync(snapshot, resource, control) is { } standingLimit)
        {
            startWarnings.Add(standingLimit);
        }

        if (settings.MaxWritesPerDay is { } perDay)
        {
            var refreshesPerDay = Writer.HasTimer ? TimeSpan.FromDays(1) / refresh : 0;
            budget = new(Math.Max(perDay - refreshesPerDay, perDay / 2.0));
            if (refreshesPerDay > perDay / 2.0)
            {
                startWarnings.Add($"needs {refreshesPerDay:0} writes a day for its timer, over half of max_writes_per_day (raise hold_s)");
            }
        }

        detector = new(
            strongest: control.Kind == ControlKind.Limit ? EnableMode.Toggle : EnableMode.Always,
            converter.Spec.Delay + (resource.Unit?.StartTime ?? TimeSpan.Zero) + ReadingTime,
            converter.Spec.ToleranceWatts ?? DefaultToleranceOfRating * resource.RatedWatts);
    }

    private double WithinBudget(double watts)
    {
        var allowedWatts = budget?.Allow(converter.Now, WrittenWatts, watts) ?? watts;
        isOverBudget = Math.Abs(allowedWatts - watts) > converter.Spec.DeadbandWatts;
        return allowedWatts;
    }
}
