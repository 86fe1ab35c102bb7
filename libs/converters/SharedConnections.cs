namespace Apportion.Converters;

/// <summary>The connections that several of a node's converters use, such as one Modbus line. They close after the last write.</summary>
/// <remarks>Drivers ask for theirs while they are constructed, which happens on one thread.</remarks>
internal sealed class SharedConnections
{
    private readonly Dictionary<(Type Type, string Address), IAsyncDisposable> connections = [];

    public T GetOrAdd<T>(string address, Func<T> create)
        where T : IAsyncDisposable
    {
        var key = (typeof(T), address);
        if (!connections.TryGetValue(key, out var connection))
        {
            connection = create();
            connections.Add(key, connection);
        }

        return (T)connection;
    }

    public Task CloseAsync() => Task.WhenAll(connections.Values.Select(connection => connection.DisposeAsync().AsTask()));
}
