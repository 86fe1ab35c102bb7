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

    /// <summary>
    /// Another site can point its own name at 127.0.0.1, and its page then counts as this one's. The Host header gives it away.
    /// </summary>
    /// <param name="host">The header without its port.</param>
    public HttpResult? RefusalOf(string host) => IPAddress.IsLoopback(Address) && Token is null && !IsLoopbackName(host)
        ? HttpResult.Problem(HttpStatusCode.Forbidden, "Call this service as localhost or 127.0.0.1, or start it with APPORTION_TOKEN.")
        : null;

    private static bool IsLoopbackName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var ip) && IPAddress.IsLoopback(ip));
}
