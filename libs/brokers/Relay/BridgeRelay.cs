using System.Net;
using System.Net.Sockets;
using Apportion.Brokers.Faults;
using Apportion.Contracts;

namespace Apportion.Brokers.Relay;

/// <summary>Stands between Mosquitto's bridges and the brokers that they dial, to delay and cut them. It holds no key and reads no message.</summary>
public sealed class BridgeRelay : IAsyncDisposable
{
    /// <summary>A bridge needs one, and a second while it replaces a connection that has gone silent.</summary>
    private const int MaxConnectionsPerRoute = 4;

    private readonly CancellationTokenSource _stopping = new();
    private readonly List<TcpListener> _listeners = [];
    private readonly List<Task> _serving = [];
    private readonly FaultPlan _faults;
    private readonly DelayLine _line;

    private BridgeRelay(FaultPlan faults, TimeProvider time) => (_faults, _line) = (faults, new DelayLine(time));

    /// <exception cref="OperationFailedException">A port cannot be had.</exception>
    public static async Task<BridgeRelay> StartAsync(IEnumerable<RelayRoute> routes, IPAddress address, FaultPlan faults, TimeProvider time)
    {
        var relay = new BridgeRelay(faults, time);
        foreach (var route in routes)
        {
            var listener = new TcpListener(address, route.Port);
            relay._listeners.Add(listener);
            try
            {
                listener.Start();
            }
            catch (SocketException error)
            {
                await relay.DisposeAsync();
                throw new OperationFailedException($"The relay cannot listen on {address}:{route.Port}: {error.Message}.", error);
            }

            relay._serving.AddRange(Enumerable.Range(0, MaxConnectionsPerRoute).Select(_ => relay.ServeAsync(listener, route)));
        }

        return relay;
    }

    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await Task.WhenAll(_serving);
        _listeners.ForEach(listener => listener.Dispose());
        _line.Dispose();
        _stopping.Dispose();
    }

    private async Task ServeAsync(TcpListener listener, RelayRoute route)
    {
        while (!_stopping.IsCancellationRequested)
        {
            try
            {
                using var bridge = await listener.AcceptSocketAsync(_stopping.Token);
                await new RelayedBridge(route, _faults, _line).CarryAsync(bridge, _stopping.Token);
            }
            catch (Exception error) when (error is SocketException or OperationCanceledException)
            {
                // One end has gone. The bridge dials again by itself.
            }
        }
    }
}
