using Apportion.Consensus;
using Apportion.Converters.Modbus;
using Apportion.Converters.SunSpec;
using Polly;

namespace Apportion.Converters.Drivers;

/// <summary>One SunSpec device on a Modbus line or connection that others may share.</summary>
internal sealed class SunSpecDriver(Converter converter, ModbusBus bus) : IDriver
{
    private static readonly TimeSpan ReadingPeriod = TimeSpan.FromMilliseconds(500);

    /// <summary>From the stop. It ends early enough for a failure to be reported.</summary>
    private static readonly TimeSpan LastWriteTimeout = IDriver.StopTimeout - TimeSpan.FromMilliseconds(100);

    /// <summary>One lost frame is everyday life on RS-485. Two in a row are a fault.</summary>
    private readonly ResiliencePipeline secondTry = new ResiliencePipelineBuilder { TimeProvider = converter.Time }
        .AddRetry(new() { ShouldHandle = new PredicateBuilder().Handle<IOException>(), MaxRetryAttempts = 1, Delay = TimeSpan.Zero })
        .Build();

    private ushort[] bases = Map.Bases;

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
            await secondTry.ExecuteAsync(async cancel => await inverter.WriteAsync(last, cancel), late.Token);
        }
    }

    private double? TakeWatts() => converter.Setpoints.Take() is [{ } asked] ? asked.FreeUpToWatts ?? asked.Watts : null;

    private async Task<Inverter> ConnectAsync(CancellationToken cancel)
    {
        var device = await Device.DiscoverAsync(bus, converter.Spec, bases, cancel);

        // Looking elsewhere for a device that has gone silent would only hold up the others on its bus.
        bases = [device.Start];
        return await Inverter.TakeChargeAsync(device, converter.Resources.Single(), cancel);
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
                await TryTwiceAsync(inverter, () => inverter.SetAsync(step, stop), stop);
            }

            // After the write, so that a device which refuses every write is never reported as working.
            if (converter.Now >= nextReading)
            {
                await TryTwiceAsync(inverter, () => ReadAsync(inverter, pacer, stop), stop);
                nextReading = converter.Now + ReadingPeriod;
            }

            var wake = asked is null ? nextReading : Times.Earliest(nextReading, pacer.Due(asked.Value));
            await converter.Setpoints.WaitAsync(wake - converter.Now, stop);
        }
    }

    private async Task ReadAsync(Inverter inverter, WritePacer pacer, CancellationToken cancel)
    {
        converter.Report(await inverter.MeasureAsync(cancel));
        if (await inverter.HasForgottenAsync(cancel))
        {
            await inverter.SetAsync(pacer.WrittenWatts, cancel);
        }
    }

    private async Task TryTwiceAsync(Inverter inverter, Func<Task> step, CancellationToken cancel)
    {
        var tries = 0;
        await secondTry.ExecuteAsync(
            async _ =>
            {
                if (tries++ > 0)
                {
                    await inverter.Device.CatchUpAsync(cancel);
                }

                await step();
            },
            cancel);
    }
}
