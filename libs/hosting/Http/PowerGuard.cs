using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Apportion.Hosting;

/// <summary>Decides who may change power. It covers every method that is not a read, so that no route can forget it.</summary>
internal sealed class PowerGuard(HttpSettings settings)
{
    private const string Scheme = "Bearer ";

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        if (Refusal(http.Request) is not var (status, reason))
        {
            return next(http);
        }

        if (status == StatusCodes.Status401Unauthorized)
        {
            http.Response.Headers.WWWAuthenticate = Scheme.TrimEnd();
        }

        return Problem.WriteAsync(http, status, reason);
    }

    private (int Status, string Reason)? Refusal(HttpRequest request)
    {
        // Another site can point its own name at 127.0.0.1, and its page then counts as this one's. The Host header gives it away.
        var onLoopback = IPAddress.IsLoopback(settings.Address);
        if (onLoopback && settings.Token is null && !IsLoopbackName(request.Host.Host))
        {
            return (StatusCodes.Status403Forbidden, "Call this service as localhost or 127.0.0.1, or start it with APPORTION_TOKEN.");
        }

        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
        {
            return null;
        }

        if (IsFromAnotherSite(request))
        {
            return (StatusCodes.Status403Forbidden, "Another site's page may not change power.");
        }

        if (settings.Token is { } token)
        {
            return Bears(request, token)
                ? null
                : (StatusCodes.Status401Unauthorized, "Changing power needs the token, in the header 'Authorization: Bearer TOKEN'.");
        }

        return onLoopback
            ? null
            : (StatusCodes.Status403Forbidden, "This port is open to the network, so it is read-only until started with APPORTION_TOKEN.");
    }

    private static bool IsLoopbackName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase) || (IPAddress.TryParse(host, out var ip) && IPAddress.IsLoopback(ip));

    /// <summary>Browsers set both headers and no page can forge them. Other programs send neither.</summary>
    private static bool IsFromAnotherSite(HttpRequest request)
    {
        if (request.Headers["Sec-Fetch-Site"] is { Count: > 0 } site)
        {
            return site != "same-origin";
        }

        return request.Headers.Origin is { Count: > 0 } origin
            && !(Uri.TryCreate(origin, UriKind.Absolute, out var page)
                && page.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase));
    }

    private static bool Bears(HttpRequest request, string token) =>
        request.Headers.Authorization.ToString() is var header
        && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(header[Scheme.Length..]), Encoding.UTF8.GetBytes(token));
}
