using System.Net;

namespace Apportion.Hosting;

/// <summary>Where a host serves HTTP.</summary>
/// <param name="port">0 takes any free port.</param>
public sealed class HttpSettings(int port)
{
    public int Port => port;

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    /// <summary>The bearer token that a request needs to change power. Without one, only a loopback port takes such requests.</summary>
    public string? Token { get; init; }
}
