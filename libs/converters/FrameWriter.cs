using Apportion.Consensus;
using Apportion.Contracts.Converters;
using Apportion.Converters.Transports;

namespace Apportion.Converters;

/// <summary>The sending half of the drivers that stream frames, on a serial line or over UDP: on change, and as a refresh.</summary>
/// <param name="encode">Makes the bytes for the setpoints of the resources that are due. It is also given those of all.</param>
internal sealed class FrameWriter(Converter converter, IFramePort port, Func<IReadOnlyList<Setpoint>, Setpoint?[], byte[]> encode)
{
    private static readonly TimeSpan MaxRefreshInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LastWriteTimeout = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan WriteTimeout = TimeSpan.FromSeconds(2);

    /// <summary>References that change faster than the line can carry them are skipped, since queued they would arrive stale.</summary>
    private static readonly TimeSpan MaxBacklog = TimeSpan.FromMilliseconds(100);

    private TimeSpan busyUntil;

    /// <param name="tick">Called about twice a second, for as long as the port takes what is written.</param>
    public async Task RunAsync(Action tick, CancellationToken stop)
    {
        var tickInterval = Times.Earliest(converter.Spec.Hold / 3, MaxRefreshInterval);
        var refresh = Times.Earliest(tickInterval, converter.Spec.PollInterval ?? tickInterval);
        WritePacer[] pacers = [.. converter.Resources.Select(resource => new WritePacer(converter.Spec, refresh) { Unit = resource.Unit })];
        var nextTick = TimeSpan.Zero;
        while (!stop.IsCancellationRequested)
        {
            var now = converter.Now;
            var setpoints = converter.Setpoints.Take();
            var due = new List<Setpoint>();
            var wake = now + refresh;
            for (var i = 0; i < setpoints.Length; i++)
            {
                if (setpoints[i] is { } asked)
                {
                    if (pacers[i].Due(asked.Watts) <= now)
                    {
                        due.Add(asked with { Watts = pacers[i].Next(now, asked.Watts) });
                    }

                    setpoints[i] = asked with { Watts = pacers[i].WrittenWatts };
                    wake = Times.Earliest(wake, pacers[i].Due(asked.Watts));
                }
            }

            await WriteAsync(due, setpoints, WriteTimeout);
            if (now >= nextTick)
            {
                nextTick = now + tickInterval;
                port.CheckPath();
                tick();
            }

            var backlog = busyUntil - MaxBacklog - converter.Now;
            if (backlog > TimeSpan.Zero)
            {
                await Task.Delay(backlog, converter.Time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }

            await converter.Setpoints.WaitAsync(wake - converter.Now, stop);
        }

        var last = converter.Setpoints.Take();
        await WriteAsync([.. last.OfType<Setpoint>()], last, LastWriteTimeout);
    }

    private async Task WriteAsync(List<Setpoint> due, Setpoint?[] all, TimeSpan timeout)
    {
        var bytes = due.Count == 0 ? [] : encode(due, all);
        if (bytes.Length == 0)
        {
            return;
        }

        converter.LogFrame("is sent", bytes);
        busyUntil = Times.Latest(busyUntil, converter.Now) + port.TimeFor(bytes.Length);
        using var deadline = new CancellationTokenSource(timeout, converter.Time);
        try
        {
            await port.WriteAsync(bytes, deadline.Token);
        }
        catch (OperationCanceledException)
        {
            throw new IOException($"The port to {converter.Spec} takes no more bytes: nothing reads its far end.");
        }
    }
}
