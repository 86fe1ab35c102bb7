using Apportion.Consensus;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Mapped;

/// <summary>
/// Has a mapped device under control, from <c>start</c> to <c>stop</c>. Reading and writing run apart. A failed write is tried again
/// here and not by the bank, so that the stop can release the device at whatever moment it comes.
/// </summary>
internal sealed class DeviceSession
{
    private static readonly TimeSpan ReportPeriod = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MaxRetryDelay = TimeSpan.FromSeconds(5);

    /// <summary>Counts from the stop, and leaves time to see the last messages off to a broker.</summary>
    private static readonly TimeSpan LastWritesTimeout = IDriver.StopTimeout - TimeSpan.FromMilliseconds(100);

    private readonly Converter converter;
    private readonly ResourceSpec resource;
    private readonly DeviceMap map;
    private readonly ReadingSet readings;
    private readonly MapWriter writer;
    private readonly Action<ConverterReading> report;
    private readonly DeviceReadings device;
    private readonly double? resolutionWatts;
    private readonly WriteBudget? budget;
    private readonly Lock reporting = new();
    private WritePacer? pacer;

    /// <summary>The connection on which <c>start</c> was written. Null while it has to be written again.</summary>
    private int? startedOn;
    private int restarts;
    private int failures;
    private bool wasAway;
    private volatile bool hasWritten;
    private volatile bool isOverBudget;
    private volatile string? writeFault;
    private volatile string? misfit;

    public DeviceSession(Converter converter, DeviceMap map, ReadingSet readings, DeviceWriter writer, Action<ConverterReading> report)
    {
        this.converter = converter;
        this.map = map;
        this.readings = readings;
        this.report = report;
        resource = converter.Resources.Single();
        var ratedWatts = map.RatedWatts ?? resource.RatedWatts;
        this.writer = new(map, writer, ratedWatts);
        resolutionWatts = map.Writes.Max(step => step.ResolutionWatts(ratedWatts));
        budget = map.ChangesPerDay is { } changes ? new(changes) : null;
        device = new(map, resource, readings, () => Report(), hertz => Report(hertz));
    }

    /// <inheritdoc cref="IDriver.DriveAsync"/>
    public async Task RunAsync(CancellationToken stop)
    {
        using var late = new CancellationTokenSource(Timeout.InfiniteTimeSpan, converter.Time);
        using var halfLate = new CancellationTokenSource(Timeout.InfiniteTimeSpan, converter.Time);
        await using var registration = stop.Register(() =>
        {
            late.CancelAfter(LastWritesTimeout);
            halfLate.CancelAfter(map.Stop.Count == 0 ? LastWritesTimeout : LastWritesTimeout / 2);
        });
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var reading = readings.RunAsync(ending.Token);
        await using (converter.Time.CreateTimer(_ => Report(), null, ReportPeriod, ReportPeriod))
        {
            var following = FollowAsync(ending.Token);
            await Task.WhenAny(reading, following);
            await ending.CancelAsync();
            await following;
        }

        // The last writes do not wait for a poll that hangs.
        await Task.WhenAll(reading, reading.IsFaulted ? Task.CompletedTask : ReleaseAsync(halfLate.Token, late.Token));
    }

    private double? TakeWatts() => converter.Setpoints.Take() is [{ } asked] ? asked.FreeUpToWatts ?? asked.Watts : null;

    private async Task FollowAsync(CancellationToken stop)
    {
        var retryAt = TimeSpan.Zero;
        while (!stop.IsCancellationRequested)
        {
            // A device that comes back may have restarted, and forgotten that it is under control.
            var isAway = device.IsAway;
            if ((wasAway && !isAway) || restarts != converter.Restarts)
            {
                restarts = converter.Restarts;
                startedOn = null;
                retryAt = TimeSpan.Zero;
            }

            wasAway = isAway;
            var asked = TakeWatts();
            if (asked is { } watts && converter.Now >= retryAt)
            {
                retryAt = await TryWriteAsync(watts, stop);
            }

            var dueAt = Times.Latest(retryAt, asked is null || pacer is null ? converter.Now + ReportPeriod : DueAt(asked.Value, pacer));
            await converter.Setpoints.WaitAsync(Times.Earliest(dueAt - converter.Now, ReportPeriod), stop);
        }
    }

    private TimeSpan DueAt(double watts, WritePacer paced) => failures > 0 ? TimeSpan.Zero : paced.Due(WithinBudget(watts, paced));

    private double WithinBudget(double watts, WritePacer paced)
    {
        var allowedWatts = budget?.Allow(converter.Now, paced.WrittenWatts, watts) ?? watts;
        isOverBudget = Math.Abs(allowedWatts - watts) > converter.Spec.DeadbandWatts;
        return allowedWatts;
    }

    /// <returns>When the next write may be tried.</returns>
    private async Task<TimeSpan> TryWriteAsync(double watts, CancellationToken stop)
    {
        try
        {
            await WriteWhatIsDueAsync(watts, stop);
            failures = 0;
            writeFault = null;
        }
        catch (IOException) when (failures == 0)
        {
            // One lost frame is normal, so only two in a row are a fault.
            failures = 1;
        }
        catch (IOException error)
        {
            startedOn = null;
            writeFault = error.Message;
            Report();
            return converter.Now + Times.Earliest(RetryDelay * failures++, MaxRetryDelay);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The last writes follow.
        }

        return TimeSpan.Zero;
    }

    private async Task WriteWhatIsDueAsync(double watts, CancellationToken stop)
    {
        var isNew = startedOn != writer.Connection;
        if (isNew)
        {
            await writer.StartAsync(watts, stop);
            startedOn = writer.Connection;
        }

        // A ramp begins at what the device does, so it waits for the first reading.
        var reading = device.Current();
        if (pacer is null && reading is null && converter.Spec.RampWattsPerSecond is not null)
        {
            return;
        }

        var startWatts = Math.Clamp(reading?.MeasuredWatts ?? 0, resource.MinWatts, resource.MaxWatts);
        pacer ??= new(converter.Spec, map.Refresh, startWatts) { Unit = resource.Unit };
        if (isNew || DueAt(watts, pacer) <= converter.Now)
        {
            var before = pacer.WrittenWatts;
            var next = pacer.Next(converter.Now, WithinBudget(watts, pacer));
            if (next != before)
            {
                budget?.Spend();
            }

            misfit = map.StepsFor(next).Select(step => step.Misfit(writer.ReferenceOf(next))).OfType<string>().FirstOrDefault();
            await writer.SetAsync(next, stop);
            hasWritten = true;
        }
    }

    /// <summary>Writes the fallback and then <c>stop</c>, which is tried even if the fallback fails or has used up its time.</summary>
    private async Task ReleaseAsync(CancellationToken fallbackLate, CancellationToken late)
    {
        if (TakeWatts() is not { } last)
        {
            return;
        }

        try
        {
            await TryTwiceAsync(() => writer.SetAsync(last, fallbackLate));
        }
        catch (Exception error) when (map.Stop.Count > 0 && error is IOException or OperationCanceledException)
        {
            // A device that has been released needs no fallback.
        }

        await TryTwiceAsync(() => writer.StopAsync(last, late));
    }

    private static async Task TryTwiceAsync(Func<Task> write)
    {
        try
        {
            await write();
        }
        catch (IOException)
        {
            await write();
        }
    }

    /// <summary>A device is not reported as working until it has taken a reference.</summary>
    /// <param name="frequencyHz">One that has just been measured. The node takes a frequency's age from its report.</param>
    private void Report(double? frequencyHz = null)
    {
        lock (reporting)
        {
            var reading = device.Current();
            if ((reading?.Fault ?? writeFault) is { } fault)
            {
                report(new(resource.Name) { Fault = fault });
            }
            else if (reading is not null && hasWritten)
            {
                var overBudget = isOverBudget ? "Its 'max_writes_per_day' are used up for now, so its reference waits." : null;
                report(reading with
                {
                    Warning = reading.Warning ?? misfit ?? overBudget,
                    ResolutionWatts = resolutionWatts,
                    FrequencyHz = device.IsAway ? null : frequencyHz,
                });
            }
        }
    }
}
