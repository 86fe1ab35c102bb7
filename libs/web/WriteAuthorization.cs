using System.Net;
using System.Security.Cryptography;
using System.Text;
using Apportion.Hosting;
using Microsoft.AspNetCore.Http;

namespace Apportion.Web;

/// <summary>Decides who may change power. It covers every method that is not a read, so that no route can forget it.</summary>
internal sealed class WriteAuthorization(HttpSettings settings)
{
    private const string Scheme = "Bearer ";

    public Task InvokeAsync(HttpContext http, RequestDelegate next)
    {
        if ((settings.RefusalOf(http.Request.Host.Host) ?? RefusalOf(http.Request)) is not { } refusal)
        {
            return next(http);
        }

        if (refusal.Status == HttpStatusCode.Unauthorized)
        {
            http.Response.Headers.WWWAuthenticate = Scheme.TrimEnd();
        }

        return http.SendAsync(refusal);
    }

    private HttpResult? RefusalOf(HttpRequest request)
    {
        if (HttpMethods.IsGet(request.Method) || HttpMethods.IsHead(request.Method))
        {
            return null;
        }

        if (IsFromAnotherSite(request))
        {
            return HttpResult.Problem(HttpStatusCode.Forbidden, "Another site's page may not change power.");
        }

        if (settings.Token is { } token)
        {
            return HasToken(request, token) ? null : HttpResult.Problem(
                HttpStatusCode.Unauthorized, "Changing power needs the token, in the header 'Authorization: Bearer TOKEN'.");
        }

        return IPAddress.IsLoopback(settings.Address) ? null : HttpResult.Problem(
            HttpStatusCode.Forbidden, "This port is open to the network, so it is read-only until started with APPORTION_TOKEN.");
    }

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

    private static bool HasToken(HttpRequest request, string token) =>
        request.Headers.Authorization.ToString() is var header
        && header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(header[Scheme.Length..]), Encoding.UTF8.GetBytes(token));
}
