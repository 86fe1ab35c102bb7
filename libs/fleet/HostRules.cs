using System.Net;
using System.Net.Sockets;

namespace Apportion.Contracts.Fleets;

/// <summary>Finds hosts that would reach another machine than the one meant.</summary>
internal static class HostRules
{
    public const string Remedy = "an IP address is four numbers with no leading zeros, since networks read 010 as 8";

    /// <summary>Devices show their address as 192.168.001.050, which resolvers take for 192.168.1.40.</summary>
    public static bool IsAmbiguous(string host) => IPAddress.TryParse(host, out var address)
        ? address.AddressFamily == AddressFamily.InterNetwork && address.ToString() != host
        : host.All(letter => letter == '.' || char.IsAsciiDigit(letter));
}
