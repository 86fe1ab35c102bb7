using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;
using Polly;

namespace Apportion.Converters.SunSpec;

/// <summary>One SunSpec device on a Modbus line or connection that others may share.</summary>
internal sealed class SunSpecDriver(Converter converter, SharedConnections connections) : IDriver
{
    private static readonly TimeSpan ReadingPeriod = TimeSpan.FromMilliseconds(500);

    /// <summary>Counts from the stop, and ends early enough for a failure to be reported.</summary>
    private static readonly TimeSpan LastWriteTimeout = IDriver.StopTimeout - TimeSpan.FromMilliseconds(100);

    /// <summary>One lost frame is normal on RS-485, so only two in a row are a fault.</summary>
    private readonly ResiliencePipeline retryOnce = new ResiliencePipelineBuilder { TimeProvider = converter.Time }
        .AddRetry(new() { ShouldHandle = new PredicateBuilder().Handle<IOException>(), MaxRetryAttempts = 1, Delay = TimeSpan.Zero })
        .Build();

    private readonly ModbusBus bus = connections.GetOrAdd(converter.Spec.Bus!, () => new ModbusBus(converter.Spec, converter.Time));
    private readonly ResourceControl[] controls = [.. converter.Resources.Select(resource => new ResourceControl(converter, resource))];
    private ushort[] bases = PointMap.Bases;

    public async Task DriveAsync(CancellationToken stop)
    {
        using var late = new CancellationTokenSource(Timeout.InfiniteTimeSpan, converter.Time);
        await using var registration = stop.Register(() => late.CancelAfter(LastWriteTimeout));
        var inverter = await ConnectAsync(stop);
        try
        {
            await FollowAsync(inverter, stop);
        }
        catch (Exception error) when (stop.IsCancellationRequested && error is IOException or OperationCanceledException)
        {
            // The last write is still worth a try.
        }

        await WriteLastAsync(late.Token);
    }

    /// <summary>
    /// On a slow or shared bus there is no time to read anything first. A hybrid inverter that refuses one fallback still gets the other.
    /// </summary>
    private async Task WriteLastAsync(CancellationToken late)
    {
        List<Task> writes = [];
        foreach (var (control, watts) in TakeReferences())
        {
            writes.Add(retryOnce.ExecuteAsync(async cancel => await control.WriteLastAsync(watts, cancel), late).AsTask());
            await writes[^1].ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await Task.WhenAll(writes);
    }

    /// <summary>
    /// The value for each control that has been commanded. A hybrid inverter limits its output, and not its PV. So with 3000 W asked of
    /// the PV and 1000 W going into the battery, its limit is 2000 W.
    /// </summary>
    private List<(ResourceControl Control, double Watts)> TakeReferences()
    {
        var asked = controls.Zip(converter.Setpoints.Take()).Where(pair => pair.Second is not null)
            .Select(pair => (Control: pair.First, Setpoint: pair.Second!.Value))
            .ToList();
        var batteryWatts = asked.Sum(pair => pair.Control.Resource.Kind == ResourceKind.Battery ? pair.Setpoint.Watts : 0);
        return asked.ConvertAll(pair => (pair.Control, pair.Control.Resource.Kind, pair.Setpoint.FreeUpToWatts) switch
        {
            (var control, ResourceKind.Pv, { } freeWatts) => (control, freeWatts + Math.Max(0, batteryWatts)),
            (var control, ResourceKind.Pv, null) => (control, Math.Max(0, pair.Setpoint.Watts + batteryWatts)),
            (var control, _, _) => (control, pair.Setpoint.Watts),
        });
    }

    private async Task<Inverter> ConnectAsync(CancellationToken cancel)
    {
        var device = await Device.DiscoverAsync(bus, converter.Spec, bases, cancel);

        // Looking elsewhere for a device that has gone silent would only hold up the others on its bus.
        bases = [device.Start];
        return await Inverter.ConnectAsync(device, controls, cancel);
    }

    private async Task FollowAsync(Inverter inverter, CancellationToken stop)
    {
        var first = await inverter.MeasureAsync(stop);
        Array.ForEach(controls, control => control.Start(first.WattsUnder(control.Control) ?? 0));
        var nextReading = TimeSpan.Zero;
        while (!stop.IsCancellationRequested)
        {
            var references = TakeReferences();
            foreach (var (control, watts) in references.Where(pair => pair.Control.Due(pair.Watts) <= converter.Now))
            {
                control.Step(watts);
                await RetryOnceAsync(inverter, () => control.SetAsync(stop), stop);
            }

            // After the write, so that a device which refuses every write is never reported as working.
            if (converter.Now >= nextReading)
            {
                await RetryOnceAsync(inverter, () => ReadAsync(inverter, stop), stop);
                nextReading = converter.Now + ReadingPeriod;
            }

            var wake = references.Select(pair => pair.Control.Due(pair.Watts)).Aggregate(nextReading, Times.Earliest);
            await converter.Setpoints.WaitAsync(wake - converter.Now, stop);
        }
    }

    private async Task ReadAsync(Inverter inverter, CancellationToken cancel)
    {
        var measurement = await inverter.MeasureAsync(cancel);
        if (!inverter.Believes(measurement))
        {
            return;
        }

        Array.ForEach(controls, control => converter.Report(inverter.ReadingOf(control, measurement)));
        foreach (var control in controls)
        {
            await control.CheckAsync(measurement.HasFault ? null : measurement.WattsUnder(control.Control), cancel);
        }
    }

    private async Task RetryOnceAsync(Inverter inverter, Func<Task> step, CancellationToken cancel)
    {
        var tries = 0;
        await retryOnce.ExecuteAsync(
            async _ =>
            {
                if (tries++ > 0)
                {
                    await inverter.Device.FlushLateRepliesAsync(cancel);
                }

                await step();
            },
            cancel);
    }
}
