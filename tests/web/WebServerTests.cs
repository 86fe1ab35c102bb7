using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Apportion.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Web.Tests;

public sealed class WebServerTests : IDisposable
{
    private const string Token = "0123456789abcdef";

    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private readonly RoutedService service = new();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(null, "", 200)]
    [InlineData(null, "Host: localhost:8080|Origin: http://localhost:8080", 200)]
    [InlineData(null, "Sec-Fetch-Site: same-origin", 200)]
    [InlineData(null, "Sec-Fetch-Site: cross-site", 403)]
    [InlineData(null, "Sec-Fetch-Site: same-site", 403)]
    [InlineData(null, "Origin: http://other.example", 403)]
    [InlineData(null, "Origin: http://127.0.0.1:1", 403)]
    [InlineData(null, "Origin: null", 403)]
    [InlineData(null, "Host: other.example|Origin: http://other.example|Sec-Fetch-Site: same-origin", 403)]
    [InlineData(Token, "", 401)]
    [InlineData(Token, "Authorization: Bearer 0123456789abcdeg", 401)]
    [InlineData(Token, $"Authorization: Bearer {Token}", 200)]
    [InlineData(Token, $"Host: proxy.example|Authorization: Bearer {Token}", 200)]
    [InlineData(Token, $"Authorization: Bearer {Token}|Sec-Fetch-Site: cross-site", 403)]
    public async Task Power_changes_only_for_this_sites_page_or_a_program_and_with_the_token_if_there_is_one(
        string? token, string headers, int status)
    {
        await using var host = await ServiceHost.StartAsync(Context, new WebServer(new(0) { Token = token }), [service]);
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(host.Url!, "/power"));
        foreach (var header in headers.Split('|', StringSplitOptions.RemoveEmptyEntries).Select(header => header.Split(": ")))
        {
            request.Headers.Add(header[0], header[1]);
        }

        using var response = await http.SendAsync(request, Cancel);

        Assert.Equal((status, status == 200), ((int)response.StatusCode, service.Changed));
    }

    [Fact]
    public async Task Off_loopback_and_without_a_token_a_port_is_read_only()
    {
        // The guard alone, so that the test opens no port to the network.
        async Task<int> StatusAsync(string method)
        {
            var call = new DefaultHttpContext { Request = { Method = method, Host = new("localhost") } };
            await new WriteAuthorization(new(0) { Address = IPAddress.Any }).InvokeAsync(call, _ => Task.CompletedTask);
            return call.Response.StatusCode;
        }

        Assert.Equal((200, 403, 403), (await StatusAsync("GET"), await StatusAsync("PUT"), await StatusAsync("DELETE")));
    }

    [Theory]
    [InlineData("/nowhere", 404, "Cannot GET /nowhere.")]
    [InlineData("/power", 405, "Cannot GET /power.")]
    [InlineData("/bad-input", 400, "Say please.")]
    [InlineData("/bug", 500, "The service failed. Its log says why.")]
    public async Task Every_error_is_problem_details(string path, int status, string detail)
    {
        await using var host = await ServiceHost.StartAsync(Context, WebServer.OnFreePort(), [service]);

        using var response = await http.GetAsync(new Uri(host.Url!, path), Cancel);

        var problem = await response.Content.ReadFromJsonAsync<JsonElement>(Cancel);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Equal((status, detail), (problem.GetProperty("status").GetInt32(), problem.GetProperty("detail").GetString()));
    }

    public void Dispose()
    {
        http.Dispose();
        service.Dispose();
    }
}
