using System.Net;
using System.Runtime.CompilerServices;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Rigs;

/// <summary>The converter's end of one driver's protocol.</summary>
internal abstract class FarEnd
{
    private const int BufferBytes = 256;

    /// <summary>Turns the node's settings into those of the far end, which by default is the serial port that the user names.</summary>
    public virtual ConverterSpec Locate(ConverterSpec converter, string? port) => string.IsNullOrWhiteSpace(port)
        ? throw new BadInputException("Name the far end of the serial line with --port, as in --port /dev/ttyUSB1.")
        : converter with { Port = port, Host = null };

    /// <summary>Opens the rig's port, calls <paramref name="ready"/>, and answers until it is cancelled.</summary>
    public abstract Task ServeAsync(Rig rig, Action ready, CancellationToken stop);

    /// <summary>Listens at <c>address:port</c>, or at a port on loopback, which by default is that of the URL.</summary>
    /// <returns>Null if <paramref name="port"/> is neither.</returns>
    protected static ConverterSpec? OnNetwork(ConverterSpec converter, string? port)
    {
        var address = port ?? (converter.Host is null ? "" : $"{converter.TcpPort}");
        if (address.All(char.IsAsciiDigit))
        {
            address = $"{IPAddress.Loopback}:{address}";
        }

        return IPEndPoint.TryParse(address, out var endpoint) && endpoint.Port > 0
            ? converter with { Port = null, Host = endpoint.Address.ToString(), TcpPort = endpoint.Port }
            : null;
    }

    protected static async IAsyncEnumerable<byte> BytesOf(Transport transport, [EnumeratorCancellation] CancellationToken stop)
    {
        var buffer = new byte[BufferBytes];
        while (true)
        {
            var count = await transport.ReadAsync(buffer, stop);
            for (var i = 0; i < count; i++)
            {
                yield return buffer[i];
            }
        }
    }
}
