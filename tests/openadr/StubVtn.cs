using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Apportion.OpenAdr.Tests;

/// <summary>An OpenADR 3.0 server on loopback, whose every answer a test can replace.</summary>
internal sealed class StubVtn : IAsyncDisposable
{
    public const string Secret = "s3cret&=+ of the farm";

    private readonly WebApplication app;
    private int tokenNumber;

    private StubVtn(X509Certificate2? certificate)
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.Logging.ClearProviders();
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(System.Net.IPAddress.Loopback, 0, listener =>
        {
            if (certificate is not null)
            {
                listener.UseHttps(certificate);
            }
        }));
        app = builder.Build();
        app.Run(AnswerAsync);
    }

    public OpenAdrSpec Spec => new(new Uri(app.Urls.First() + "/"), "farm") { ProgramId = "44" };

    public JsonObject[] Events { get; set; } = [];

    public int PageSize { get; set; } = 50;

    public ConcurrentQueue<JsonNode> Reports { get; } = [];

    /// <summary>The path and query of each request.</summary>
    public ConcurrentQueue<string> Requests { get; } = [];

    /// <summary>Returns null to leave the request to the server.</summary>
    public Func<HttpContext, Task?>? Intercept { get; set; }

    private string Token => $"t0ken-{tokenNumber}";

    public static async Task<StubVtn> StartAsync(X509Certificate2? certificate = null)
    {
        var server = new StubVtn(certificate);
        await server.app.StartAsync();
        return server;
    }

    public static Task SendAsync(HttpContext http, int status, string body = "")
    {
        http.Response.StatusCode = status;
        return http.Response.WriteAsync(body);
    }

    public void ExpireToken() => Interlocked.Increment(ref tokenNumber);

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private async Task AnswerAsync(HttpContext http)
    {
        var request = http.Request;
        Requests.Enqueue($"{request.Path}{request.QueryString}");
        await (Intercept?.Invoke(http) ?? request.Path.Value switch
        {
            "/auth/token" => IssueTokenAsync(http),
            "/auth/server" => SendAsync(http, 404),
            _ when request.Headers.Authorization != $"Bearer {Token}" => SendAsync(http, 401),
            "/events" => SendAsync(http, 200, $"[{string.Join(',', Page(request).Select(json => json.ToJsonString()))}]"),
            _ => TakeReportAsync(http),
        });
    }

    private IEnumerable<JsonObject> Page(HttpRequest request) => Events
        .Skip(int.Parse(request.Query["skip"]!, CultureInfo.InvariantCulture))
        .Take(Math.Min(PageSize, int.Parse(request.Query["limit"]!, CultureInfo.InvariantCulture)));

    private async Task IssueTokenAsync(HttpContext http)
    {
        var form = await http.Request.ReadFormAsync();
        var isRight = form["grant_type"] == "client_credentials" && form["client_id"] == "farm" && form["client_secret"] == Secret;
        await SendAsync(http, isRight ? 200 : 400, $$"""{"access_token": "{{Token}}", "token_type": "Bearer", "expires_in": 100}""");
    }

    private async Task TakeReportAsync(HttpContext http)
    {
        Reports.Enqueue((await JsonNode.ParseAsync(http.Request.Body))!);
        await SendAsync(http, 201, "{}");
    }
}
