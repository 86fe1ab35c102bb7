using System.Collections.Concurrent;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Tests.Readings;

/// <summary>A fleet's grid meter being read, with all that it announces.</summary>
internal sealed class RunningMeter : IAsyncDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly Task running;

    /// <param name="broker">The service's own.</param>
    public RunningMeter(Fleet fleet, BrokerSpec? broker = null)
    {
        Spec = fleet.Grid.Meter!;
        var service = new Hosting.ConnectionSettings(broker ?? new("127.0.0.1", Ports.Free()), "test");
        running = GridMeter.ReadAsync(fleet, Spec.Reading!, service, Values.Enqueue, TimeProvider.System, stop.Token);
    }

    public MeterSpec Spec { get; }

    public ConcurrentQueue<ReadingValue> Values { get; } = new();

    /// <param name="keys">Those of the meter, but for its sign.</param>
    public static Fleet FleetOf(string keys) =>
        FleetFile.Parse($"fleet: lab\ngrid: {{ meter: {{ positive: import, {keys} }} }}\nnodes: {{ a: {{}} }}\n", "fleet.yaml");

    /// <param name="prompt">Is repeated until then, since a message that comes before the subscription is lost.</param>
    public Task UntilAsync(Func<ReadingValue, bool> condition, Func<Task>? prompt = null) => Wait.UntilAsync(
        async () =>
        {
            await (prompt?.Invoke() ?? Task.CompletedTask);
            return Values.Any(condition);
        },
        explain: () => $"{string.Join('\n', Values.Distinct())}\n{running.Exception}");

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running;
        stop.Dispose();
    }
}
