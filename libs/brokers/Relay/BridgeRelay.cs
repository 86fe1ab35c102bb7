using System.Net;
using System.Net.Sockets;
using Apportion.Brokers.Faults;
using Apportion.Contracts;

namespace Apportion.Brokers.Relay;

/// <summary>Stands between Mosquitto's bridges and the brokers that they dial, to delay and cut them. TLS passes unread.</summary>
public sealed class BridgeRelay : IAsyncDisposable
{
    /// <summary>A bridge needs one, and a second while it replaces a connection that has gone silent.</summary>
    private const int MaxConnectionsPerRoute = 4;

    private readonly CancellationTokenSource stopping = new();
    private readonly List<TcpListener> listeners = [];
    private readonly List<Task> serving = [];
    private readonly FaultPlan faults;
    private readonly DelayLine line;

    private BridgeRelay(FaultPlan faults, TimeProvider time) => (this.faults, line) = (faults, new DelayLine(time));

    /// <exception cref="OperationFailedException">A port cannot be had.</exception>
    public static async Task<BridgeRelay> StartAsync(IEnumerable<RelayRoute> routes, IPAddress address, FaultPlan faults, TimeProvider time)
    {
        var relay = new BridgeRelay(faults, time);
        foreach (var route in routes)
        {
            var listener = new TcpListener(address, route.Port);
            relay.listeners.Add(listener);
            try
            {
                listener.Start();
            }
            catch (SocketException error)
            {
                await relay.DisposeAsync();
                throw new OperationFailedException($"The relay cannot listen on {address}:{route.Port}: {error.Message}.", error);
            }

            relay.serving.AddRange(Enumerable.Range(0, MaxConnectionsPerRoute).Select(_ => relay.ServeAsync(listener, route)));
        }

        return relay;
    }

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await Task.WhenAll(serving);
        listeners.ForEach(listener => listener.Dispose());
        line.Dispose();
        stopping.Dispose();
    }

    private async Task ServeAsync(TcpListener listener, RelayRoute route)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                using var bridge = await listener.AcceptSocketAsync(stopping.Token);
                await new RelayedBridge(route, faults, line).CarryAsync(bridge, stopping.Token);
            }
            catch (Exception error) when (error is SocketException or OperationCanceledException)
            {
                // One end has gone. The bridge dials again by itself.
            }
        }
    }
}
