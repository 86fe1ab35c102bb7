using System.Collections.Concurrent;
using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting.Tests;

/// <summary>A connection that subscribes to <c>in/#</c>, with a record of its callbacks and its log.</summary>
internal sealed class Client : ILogger, IAsyncDisposable
{
    private readonly MetricsPage metrics = new();
    private readonly string id;

    public Client(BrokerSpec broker, Func<ConnectionSettings, ConnectionSettings>? adjust = null)
    {
        id = $"client-{broker.Port}";
        var settings = new ConnectionSettings(broker, id)
        {
            Subscriptions = ["in/#"],
            Will = number => Message("will", $"{number}", Delivery.Live),
            Connected = number => Events.Enqueue($"connected {number}"),
            Lost = () => Events.Enqueue("lost"),
            Received = message => Events.Enqueue(Encoding.UTF8.GetString(message.Payload) + (message.Retained ? " retained" : "")),
            Oversized = topic => Events.Enqueue($"oversized {topic}"),
        };
        _ = metrics.StartAsync(default);
        Connection = new(adjust?.Invoke(settings) ?? settings, this, TimeProvider.System);
    }

    public BrokerConnection Connection { get; }

    public ConcurrentQueue<string> Events { get; } = new();

    public ConcurrentQueue<string> Lines { get; } = new();

    public static async Task<Client> ConnectAsync(BrokerSpec broker, Func<ConnectionSettings, ConnectionSettings>? adjust = null)
    {
        var client = new Client(broker, adjust);
        await client.Connection.EnsureConnectedAsync(TestContext.Current.CancellationToken);
        return client;
    }

    public static Publication Message(string topic, string text, Delivery delivery) => new(topic, Encoding.UTF8.GetBytes(text), delivery);

    public static string[] Numbers(int first, int count) => [.. Enumerable.Range(first, count).Select(number => $"{number}")];

    public void Publish(Delivery delivery, params string[] texts)
    {
        foreach (var text in texts)
        {
            Connection.Publish(Message("out", text, delivery));
        }
    }

    /// <summary>One of its counters, as <c>/metrics</c> shows it.</summary>
    public int Counted(string what)
    {
        var start = $"apportion_mqtt_{what}_total{{client=\"{id}\"}} ";
        var lines = Encoding.UTF8.GetString(metrics.Render().Body.Span).Split('\n');
        return lines.Where(line => line.StartsWith(start, StringComparison.Ordinal)).Sum(line => int.Parse(line[start.Length..], null));
    }

    public Task UntilAsync(string happening, TimeSpan? within = null) =>
        Wait.UntilAsync(
            () => Events.Contains(happening), within, () => $"{happening} is not in: {string.Join(", ", Events.Concat(Lines))}");

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public bool IsEnabled(LogLevel logLevel) => true;

    public void Log<TState>(
        LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) =>
        Lines.Enqueue(formatter(state, exception));

    public ValueTask DisposeAsync()
    {
        metrics.Dispose();
        return Connection.DisposeAsync();
    }
}
