using Apportion.Hosting;
using Microsoft.AspNetCore.Http;

namespace Apportion.Web;

internal static class Responses
{
    public static async Task SendAsync(this HttpContext http, HttpResult answer)
    {
        (http.Response.StatusCode, http.Response.ContentType) = ((int)answer.Status, answer.ContentType);
        await http.Response.Body.WriteAsync(answer.Body);
    }
}
