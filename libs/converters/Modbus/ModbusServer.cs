using System.Net.Sockets;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Modbus;

/// <summary>Answers for some devices, by unit id, on a serial line or over TCP.</summary>
internal sealed class ModbusServer(IReadOnlyDictionary<byte, IRegisters> units)
{
    private const int MaxConnections = 16;

    /// <summary>Requests for other units are for other devices on the line, and get no reply.</summary>
    public Task ServeAsync(SerialTransport transport, CancellationToken stop) =>
        ServeAsync(transport, new RtuFraming(readsRequests: true), frame => units.ContainsKey(frame.Unit), stop);

    public async Task ServeAsync(TcpListener listener, CancellationToken stop)
    {
        List<Task> connections = [];
        try
        {
            while (true)
            {
                var socket = await listener.AcceptSocketAsync(stop);
                connections.RemoveAll(connection => connection.IsCompleted);
                if (connections.Count < MaxConnections)
                {
                    connections.Add(ServeAsync(socket, stop));
                }
                else
                {
                    socket.Dispose();
                }
            }
        }
        finally
        {
            await Task.WhenAll(connections).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Ends with an exception when the client leaves or talks nonsense, which concerns no other client.</summary>
    private async Task ServeAsync(Socket socket, CancellationToken stop)
    {
        await using var transport = new SocketTransport(socket, "a client");
        socket.NoDelay = true;
        await ServeAsync(transport, new TcpFraming(), _ => true, stop);
    }

    private async Task ServeAsync(Transport transport, Framing framing, Func<Frame, bool> wanted, CancellationToken stop)
    {
        var buffer = new byte[RtuFraming.MaxFrameBytes];
        while (true)
        {
            var count = await transport.ReadAsync(buffer, stop);
            framing.Add(buffer.AsSpan(0, count));
            while (framing.Take(wanted) is { } request)
            {
                var reply = units.TryGetValue(request.Unit, out var registers)
                    ? Pdu.Serve(request.Pdu, registers)
                    : [(byte)(request.Pdu[0] | Pdu.ExceptionFlag), (byte)ExceptionCode.GatewayTargetFailedToRespond];
                await transport.WriteAsync(framing.Encode(request with { Pdu = reply }), stop);
            }
        }
    }
}
