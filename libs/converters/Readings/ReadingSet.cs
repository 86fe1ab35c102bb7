using Apportion.Contracts.Fleets;
using Apportion.Converters.Http;
using Apportion.Converters.Modbus;
using Apportion.Converters.Mqtt;
using Apportion.Hosting;

namespace Apportion.Converters.Readings;

/// <summary>
/// The readings of one meter or resource. Terms from one broker share a connection, and those from one URL or Modbus device share a
/// poll. Each source runs by itself, so one that hangs delays no other.
/// </summary>
/// <param name="name">Tells its MQTT connections from those of the service's other sets.</param>
internal sealed class ReadingSet(string name, SharedConnections connections, TimeProvider time) : IAsyncDisposable
{
    private readonly List<Reading> readings = [];
    private readonly Dictionary<ReadingOrigin, ReadingSource> sources = [];

    /// <inheritdoc cref="Reading(ReadingSpec, ReadingLimits, TimeProvider, Action{ReadingValue}, Func{ReadingTerm, string?})"/>
    public Reading Add(ReadingSpec spec, ReadingLimits limits, Action<ReadingValue>? announce = null)
    {
        var reading = new Reading(spec, limits, time, announce ?? (_ => { }), term => SourceOf(term.Origin).ExplainSilence(term));
        readings.Add(reading);
        foreach (var (index, term) in spec.Terms.Index())
        {
            SourceOf(term.Origin).Inputs.Add((term, raw => reading.Set(index, raw)));
        }

        return reading;
    }

    /// <summary>The set's connection to a broker, which a driver may also publish on.</summary>
    /// <param name="broker">Null for the service's own.</param>
    public TopicSource ConnectionTo(BrokerSpec? broker) => (TopicSource)SourceOf(new TopicOrigin(broker, ""));

    /// <summary>Reads until <paramref name="stop"/>. Connections to brokers stay open until the set is disposed.</summary>
    /// <exception cref="Contracts.BadInputException">A broker's password or certificate cannot be read.</exception>
    public async Task RunAsync(CancellationToken stop)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stop);
        List<Task> running = [Task.Delay(Timeout.InfiniteTimeSpan, time, ending.Token)];
        running.AddRange(sources.Values.Select(source => source.RunAsync(ending.Token)));
        var first = await Task.WhenAny(running);
        await ending.CancelAsync();
        await Task.WhenAll(running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!stop.IsCancellationRequested)
        {
            await first;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(sources.Values.Select(source => source.DisposeAsync().AsTask()));
        readings.ForEach(reading => reading.Dispose());
    }

    private ReadingSource SourceOf(ReadingOrigin origin)
    {
        var shared = origin is TopicOrigin topic ? topic with { Topic = "" } : origin;
        if (!sources.TryGetValue(shared, out var source))
        {
            source = Create(shared);
            sources.Add(shared, source);
        }

        return source;
    }

    private ConnectionSettings SettingsFor(BrokerSpec? broker)
    {
        var service = connections.Service;
        return new(broker ?? service.Broker, $"{service.ClientId}.{name}.{sources.Count}") { ClientIdSuffix = service.ClientIdSuffix };
    }

    private ReadingSource Create(ReadingOrigin origin) => origin switch
    {
        TopicOrigin topic => new TopicSource(SettingsFor(topic.Broker), time),
        HttpOrigin http => new HttpSource(http, time),
        ModbusOrigin modbus =>
            new RegisterSource(modbus, connections.GetOrAdd(modbus.Device.Bus!, () => new ModbusBus(modbus.Device, time)), time),
        _ => throw new NotSupportedException($"There is no source for {origin}."),
    };
}
