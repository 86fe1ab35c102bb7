using Apportion.Consensus;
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

        if (TakeWatts() is { } last)
        {
            // On a slow or shared bus there is no time to read anything first.
            await retryOnce.ExecuteAsync(async cancel => await inverter.WriteAsync(last, cancel), late.Token);
        }
    }

    private double? TakeWatts() => converter.Setpoints.Take() is [{ } asked] ? asked.FreeUpToWatts ?? asked.Watts : null;

    private async Task<Inverter> ConnectAsync(CancellationToken cancel)
    {
        var device = await Device.DiscoverAsync(bus, converter.Spec, bases, cancel);

        // Looking elsewhere for a device that has gone silent would only hold up the others on its bus.
        bases = [device.Start];
        return await Inverter.CreateAsync(device, converter.Resources.Single(), cancel);
    }

    private async Task FollowAsync(Inverter inverter, CancellationToken stop)
    {
        var reading = await inverter.MeasureAsync(stop);
        var timer = TimeSpan.FromSeconds(Math.Floor(converter.Spec.Hold.TotalSeconds));
        var pacer = new WritePacer(converter.Spec, refresh: timer / 2, reading.MeasuredWatts ?? 0);
        var nextReading = TimeSpan.Zero;
        while (!stop.IsCancellationRequested)
        {
            var asked = TakeWatts();
            if (asked is { } watts && pacer.Due(watts) <= converter.Now)
            {
                var step = pacer.Next(converter.Now, watts);
                await RetryOnceAsync(inverter, () => inverter.SetAsync(step, stop), stop);
            }

            // After the write, so that a device which refuses every write is never reported as working.
            if (converter.Now >= nextReading)
            {
                await RetryOnceAsync(inverter, () => ReadAsync(inverter, pacer, stop), stop);
                nextReading = converter.Now + ReadingPeriod;
            }

            var wake = asked is null ? nextReading : Times.Earliest(nextReading, pacer.Due(asked.Value));
            await converter.Setpoints.WaitAsync(wake - converter.Now, stop);
        }
    }

    private async Task ReadAsync(Inverter inverter, WritePacer pacer, CancellationToken cancel)
    {
        converter.Report(await inverter.MeasureAsync(cancel));
        if (await inverter.HasDroppedReferenceAsync(cancel))
        {
            await inverter.SetAsync(pacer.WrittenWatts, cancel);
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
