using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace Apportion.Converters.Tests;

/// <summary>A node's converters at work, with all that they report and log.</summary>
internal sealed class RunningBank : IAsyncDisposable, ILoggerFactory, ILogger
{
    private readonly CancellationTokenSource stop = new();
    private readonly ConverterBank bank;
    private readonly Task running;
    private volatile bool isLoopHung;

    public RunningBank(params ResourceSpec[] resources)
        : this(TimeProvider.System, resources)
    {
    }

    public RunningBank(TimeProvider time, params ResourceSpec[] resources)
    {
        bank = new(new() { Id = "n1", Resources = resources }, Readings.Enqueue, time, this) { IsControlLoopAlive = () => !isLoopHung };
        running = bank.RunAsync(stop.Token);
    }

    public ConcurrentQueue<ConverterReading> Readings { get; } = new();

    public ConcurrentQueue<string> Lines { get; } = new();

    public ConcurrentQueue<string> DebugLines { get; } = new();

    public bool IsLoopHung { get => isLoopHung; set => isLoopHung = value; }

    public void Command(string resource, double watts, double? freeUpTo = null) => bank.Command([new(resource, watts, null, freeUpTo)]);

    public ConverterReading? Latest(string resource) => Readings.LastOrDefault(reading => reading.Resource == resource);

    public async Task<ConverterReading> UntilAsync(string resource, Func<ConverterReading, bool> condition, TimeSpan? within = null)
    {
        ConverterReading? latest = null;
        await Wait.UntilAsync(
            () => (latest = Latest(resource)) is not null && condition(latest), within, () => $"{latest}\n{running.Exception}");
        return latest!;
    }

    /// <summary>Asks for a power, and waits until it is measured.</summary>
    public Task<ConverterReading> ReachAsync(string resource, double watts)
    {
        Command(resource, watts);
        return UntilAsync(resource, reading => Near(watts, reading.MeasuredWatts));
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
    }

    void IDisposable.Dispose() => stop.Dispose();

    ILogger ILoggerFactory.CreateLogger(string categoryName) => this;

    void ILoggerFactory.AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

    IDisposable? ILogger.BeginScope<TState>(TState state) => null;

    bool ILogger.IsEnabled(LogLevel logLevel) => true;

    void ILogger.Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        (logLevel == LogLevel.Debug ? DebugLines : Lines).Enqueue(formatter(state, exception) + exception);
}
