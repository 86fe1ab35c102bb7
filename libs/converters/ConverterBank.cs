using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;
using Polly;

namespace Apportion.Converters;

/// <summary>All the converters of one node. Each runs by itself, so a slow or stuck one holds up neither the node nor the others.</summary>
public sealed partial class ConverterBank
{
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LivenessPeriod = TimeSpan.FromSeconds(0.5);

    private readonly NodeSpec node;
    private readonly Converter[] converters;
    private readonly SharedConnections connections = new();
    private readonly TimeProvider time;
    private readonly ILogger log;

    /// <param name="report">Called on any thread, even within <see cref="Command"/>. It must not block.</param>
    public ConverterBank(NodeSpec node, Action<ConverterReading> report, TimeProvider time, ILoggerFactory logs)
    {
        this.node = node;
        this.time = time;
        log = logs.CreateLogger(node.Id);
        converters =
        [
            .. node.Resources.Where(resource => resource.IsControlled)
                .GroupBy(resource => resource.Converter)
                .Select(shared => new Converter(shared.Key, [.. shared], report, time, log)),
        ];
    }

    /// <summary>
    /// Says whether the loop that commands the converters still runs. Drivers refresh a reference by themselves, which would let a hung
    /// node defeat both its lease and the converter's hold. So while this is false they act as at a stop: they write the fallbacks once,
    /// and then nothing.
    /// </summary>
    public Func<bool> IsControlLoopAlive { get; init; } = () => true;

    /// <summary>The node's broker and client id, for devices and readings on MQTT.</summary>
    public ConnectionSettings Service { get => connections.Service; init => connections.Service = value; }

    /// <summary>Takes each new value of a resource's <c>reading</c>, on any thread. It must not block.</summary>
    public Action<ResourceReading> ReportReading { get; init; } = _ => { };

    /// <summary>Never blocks, and copies what it needs from the list.</summary>
    public void Command(IReadOnlyList<Setpoint> setpoints)
    {
        foreach (var converter in converters)
        {
            converter.Setpoints.Put(setpoints);
        }
    }

    /// <summary>Has each map's <c>start</c> written again, since another process may have written its <c>stop</c>. Never blocks.</summary>
    public void StartAgain() => Array.ForEach(converters, converter => converter.StartAgain());

    /// <summary>Drives the converters until <paramref name="stop"/>, then writes the last setpoints and returns within 1.5 s.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        var drivers = Array.ConvertAll(converters, converter => DriverFactory.Create(converter, connections));
        var reading = ResourceReadings.ReadAsync(node, connections, ReportReading, time, stop);
        while (true)
        {
            using var session = CancellationTokenSource.CreateLinkedTokenSource(stop);
            var running = converters.Zip(drivers, (converter, driver) => KeepDrivingAsync(converter, driver, session.Token)).ToList();

            // A driver ends before the stop only through a defect, which must not pass for a working converter.
            var hung = WaitUntilAsync(() => !IsControlLoopAlive(), stop);
            if (await Task.WhenAny([hung, reading, .. running]) is { IsFaulted: true } broken && !stop.IsCancellationRequested)
            {
                await broken;
            }

            if (!stop.IsCancellationRequested)
            {
                await FallBackUntilAliveAsync(session, running, stop);
            }

            if (stop.IsCancellationRequested)
            {
                await FinishAsync([reading, .. running]).WaitAsync(IDriver.StopTimeout, time, CancellationToken.None)
                    .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                WarnOfLostFallbacks(running);
                return;
            }
        }
    }

    private async Task FallBackUntilAliveAsync(CancellationTokenSource session, List<Task> running, CancellationToken stop)
    {
        // The fallbacks go out before anything is logged, since a blocked log may be what holds the loop up.
        Array.ForEach(converters, converter => converter.Setpoints.HasExpired = true);
        await session.CancelAsync();
        await Task.WhenAll(running).WaitAsync(stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        LogExpired(log);
        WarnOfLostFallbacks(running);

        await WaitUntilAsync(IsControlLoopAlive, stop);
        Array.ForEach(converters, converter => converter.Setpoints.HasExpired = false);
    }

    /// <summary>Also returns at the stop, without throwing.</summary>
    private async Task WaitUntilAsync(Func<bool> condition, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested && !condition())
        {
            await Task.Delay(LivenessPeriod, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void WarnOfLostFallbacks(List<Task> running)
    {
        foreach (var (converter, driving) in converters.Zip(running))
        {
            // The simulated plant ends with the node.
            if (!driving.IsCompletedSuccessfully && !converter.Spec.Traits.IsSimulated)
            {
                converter.WarnOfLostFallback();
            }
        }
    }

    private async Task FinishAsync(List<Task> running)
    {
        await Task.WhenAll(running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await connections.CloseAsync();
    }

    private async Task KeepDrivingAsync(Converter converter, IDriver driver, CancellationToken stop)
    {
        // Opening a port can block.
        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        var retry = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddRetry(new()
            {
                ShouldHandle = new PredicateBuilder().Handle<IOException>(),
                MaxRetryAttempts = int.MaxValue,
                Delay = RetryDelay,
                OnRetry = attempt =>
                {
                    converter.ReportFault(attempt.Outcome.Exception!.Message);
                    return default;
                },
            })
            .Build();
        await retry.ExecuteAsync(async cancel => await driver.DriveAsync(cancel), stop);
    }

    [LoggerMessage(LogLevel.Error, "The control loop has hung. The converters were sent their fallbacks, and get no more until it runs.")]
    private static partial void LogExpired(ILogger log);
}
