using System.Net;
using System.Net.Sockets;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Demo;

/// <summary>The ports of a demo that was told none. Many machines already run a broker, and the demo should start on them too.</summary>
internal static class DemoPorts
{
    private const int Http = 8080;

    public static int UsualHttp(Action<string> note) => OrAnyFree(Http, note);

    /// <summary>That of the fleet file's broker if it is a plain one on this machine, so that the other commands find the demo.</summary>
    public static int Usual(BrokerSpec broker, Action<string> note) =>
        OrAnyFree(broker is { Host: "127.0.0.1" or "localhost", Tls: false } ? broker.Port : BrokerSpec.Local.Port, note);

    private static int OrAnyFree(int port, Action<string> note)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return port;
        }
        catch (SocketException)
        {
            note($"Port {port} is taken, so the demo uses another.");
            return 0;
        }
    }
}
