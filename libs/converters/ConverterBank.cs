using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Microsoft.Extensions.Logging;
using Polly;

namespace Apportion.Converters;

/// <summary>All the converters of one node. Each runs by itself, so a slow or stuck one holds up neither the node nor the others.</summary>
public sealed class ConverterBank
{
    private static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(1);

    private readonly Converter[] converters;
    private readonly SharedConnections connections = new();
    private readonly TimeProvider time;

    /// <param name="report">Called on any thread, even within <see cref="Command"/>. It must not block.</param>
    public ConverterBank(NodeSpec node, Action<ConverterReading> report, TimeProvider time, ILoggerFactory logs)
    {
        this.time = time;
        var log = logs.CreateLogger(node.Id);
        converters =
        [
            .. node.Resources.Where(resource => resource.IsControlled)
                .GroupBy(resource => resource.Converter)
                .Select(shared => new Converter(shared.Key, [.. shared], report, time, log)),
        ];
    }

    /// <summary>Never blocks, and copies what it needs from the list. Drivers refresh their converters by themselves.</summary>
    public void Command(IReadOnlyList<Setpoint> setpoints)
    {
        foreach (var converter in converters)
        {
            converter.Setpoints.Put(setpoints);
        }
    }

    /// <summary>Drives the converters until <paramref name="stop"/>, then writes the last setpoints and returns within 1.5 s.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        var running = converters.Select(converter => KeepDrivingAsync(converter, DriverFactory.Create(converter, connections), stop))
            .ToList();
        var stopped = Task.Delay(Timeout.InfiniteTimeSpan, time, stop);

        // A driver ends before the stop only through a defect, which must not pass for a working converter.
        if (await Task.WhenAny([stopped, .. running]) is { IsFaulted: true } broken && !stop.IsCancellationRequested)
        {
            await broken;
        }

        await FinishAsync(running).WaitAsync(IDriver.StopTimeout, time, CancellationToken.None)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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
}
