using System.Net;
using System.Net.Sockets;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Udp;

/// <summary>
/// The socket on which a node both sends to its simulator and listens. It is not connected, so that a stranger's datagram can be counted
/// and explained. Any failure is an <see cref="IOException"/> whose message is fit for a user.
/// </summary>
internal sealed class UdpLink(ConverterSpec spec, Socket socket, IPEndPoint peer) : IFramePort, IDisposable
{
    private readonly byte[] buffer = new byte[ushort.MaxValue];

    public IPEndPoint Peer => peer;

    /// <summary>Whether <see cref="ReceiveAsync"/> would return at once.</summary>
    public bool HasWaiting => socket.Poll(TimeSpan.Zero, SelectMode.SelectRead);

    public static async Task<UdpLink> OpenAsync(ConverterSpec spec, CancellationToken cancel)
    {
        var settings = UdpSettings.Of(spec);
        var local = new IPEndPoint(settings.ListenAddress, settings.ListenPort);
        var peer = new IPEndPoint(await ResolveAsync(spec, local.AddressFamily, cancel), spec.TcpPort);
        if (IPAddress.IsLoopback(local.Address) && !IPAddress.IsLoopback(peer.Address))
        {
            throw new IOException($"Cannot reach {spec} from loopback. Set 'listen_address' to the node's address on that network.");
        }

        Socket? socket = null;
        try
        {
            socket = new(local.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
            socket.Bind(local);
            return new(spec, socket, peer);
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw new IOException($"Cannot listen for {spec} on {local}: {error.Message}.", error);
        }
    }

    public async ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancel)
    {
        try
        {
            await socket.SendToAsync(bytes, peer, cancel);
        }
        catch (SocketException error)
        {
            throw new IOException($"Cannot send to {spec}: {error.Message}.", error);
        }
    }

    /// <summary>The next datagram, whose bytes last until the next call.</summary>
    public async ValueTask<(ReadOnlyMemory<byte> Bytes, IPEndPoint Source)> ReceiveAsync(CancellationToken cancel)
    {
        while (true)
        {
            try
            {
                var received = await socket.ReceiveFromAsync(buffer, peer, cancel);
                return (buffer.AsMemory(0, received.ReceivedBytes), (IPEndPoint)received.RemoteEndPoint);
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.ConnectionReset)
            {
                // Windows says so when nothing listened for an earlier datagram. The simulator's silence shows that too.
            }
            catch (SocketException error)
            {
                throw new IOException($"Cannot receive from {spec}: {error.Message}.", error);
            }
        }
    }

    public void Dispose() => socket.Dispose();

    private static async Task<IPAddress> ResolveAsync(ConverterSpec spec, AddressFamily family, CancellationToken cancel)
    {
        try
        {
            var addresses = await Dns.GetHostAddressesAsync(spec.Host!, family, cancel);
            return addresses.FirstOrDefault()
                ?? throw new IOException($"Cannot reach {spec}: it and 'listen_address' must both be IPv4, or both IPv6.");
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            throw new IOException($"Cannot find the host of {spec}: {error.Message.TrimEnd('.')}.", error);
        }
    }
}
