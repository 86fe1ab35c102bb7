using Apportion.Contracts.Fleets;
using Apportion.Hosting;

namespace Apportion.Converters;

/// <summary>The connections that several of a node's converters use, such as one Modbus line. They close after the last write.</summary>
internal sealed class SharedConnections
{
    private readonly Dictionary<(Type Type, string Address), IAsyncDisposable> connections = [];
    private readonly Lock gate = new();

    /// <summary>The broker and the client id of the service, for devices on MQTT.</summary>
    public ConnectionSettings Service { get; set; } = new(BrokerSpec.Local, "apportion");

    public T GetOrAdd<T>(string address, Func<T> create)
        where T : IAsyncDisposable
    {
        var key = (typeof(T), address);
        lock (gate)
        {
            if (!connections.TryGetValue(key, out var connection))
            {
                connection = create();
                connections.Add(key, connection);
            }

            return (T)connection;
        }
    }

    public Task CloseAsync()
    {
        lock (gate)
        {
            return Task.WhenAll(connections.Values.Select(connection => connection.DisposeAsync().AsTask()));
        }
    }
}
