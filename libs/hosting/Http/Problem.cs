using Microsoft.AspNetCore.Http;

namespace Apportion.Hosting;

/// <summary>Errors as RFC 9457 problem details.</summary>
internal static class Problem
{
    public static Task WriteAsync(HttpContext http, int status, string detail) =>
        Results.Problem(detail, statusCode: status).ExecuteAsync(http);
}
