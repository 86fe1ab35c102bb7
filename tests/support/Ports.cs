using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Apportion.Testing;

public static class Ports
{
    // These lie below the kernel's ephemeral ports, so that no outgoing connection takes a port while its server is down.
    private const int First = 10_000;
    private const int Count = 22_000;

    private static int next = RandomNumberGenerator.GetInt32(Count);

    /// <summary>A loopback port that is free now, and that this process has not handed out before.</summary>
    public static int Free()
    {
        while (true)
        {
            var port = First + (Interlocked.Increment(ref next) % Count);
            using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
            try
            {
                socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
                return port;
            }
            catch (SocketException)
            {
                // Another test process may be counting through the same ports, so jump elsewhere.
                Interlocked.Add(ref next, RandomNumberGenerator.GetInt32(Count));
            }
        }
    }

    /// <summary>The first of some free ports in a row.</summary>
    public static int FreeRow(int count)
    {
        while (true)
        {
            var row = Enumerable.Range(0, count).Select(_ => Free()).ToList();
            if (row.SequenceEqual(Enumerable.Range(row[0], count)))
            {
                return row[0];
            }
        }
    }

    public static async Task<bool> AnswersAsync(int port)
    {
        using var client = new TcpClient(AddressFamily.InterNetwork);
        try
        {
            await client.ConnectAsync(IPAddress.Loopback, port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
