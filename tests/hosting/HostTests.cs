using System.Net;
using System.Net.Http.Json;
using System.Text.Json;
using Apportion.Contracts;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Hosting.Tests;

public sealed class HostTests : IDisposable
{
    private const string Token = "0123456789abcdef";

    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private readonly Switch service = new();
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
        await using var host = await ServiceHost.StartAsync(Context, new(0) { Token = token }, [service]);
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
            var call = new DefaultHttpContext { Request = { Method = method, Host = new("localhost") }, RequestServices = new Loggers() };
            await new PowerGuard(new(0) { Address = IPAddress.Any }).InvokeAsync(call, _ => Task.CompletedTask);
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
        await using var host = await ServiceHost.StartAsync(Context, new(0), [service]);

        using var response = await http.GetAsync(new Uri(host.Url!, path), Cancel);

        var problem = await response.Content.ReadFromJsonAsync<JsonElement>(Cancel);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        Assert.Equal(status, (int)response.StatusCode);
        Assert.Equal((status, detail), (problem.GetProperty("status").GetInt32(), problem.GetProperty("detail").GetString()));
    }

    [Fact]
    public async Task Health_follows_what_the_services_report()
    {
        await using var host = await ServiceHost.StartAsync(Context, new(0), [service]);
        var health = new Uri(host.Url!, "/healthz");
        Assert.Equal("""{"healthy":true,"services":{"switch":[]}}""", await http.GetStringAsync(health, Cancel));

        service.Problems = ["The port is missing."];

        using var response = await http.GetAsync(health, Cancel);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.Contains("switch: The port is missing.", await response.Content.ReadAsStringAsync(Cancel));
    }

    [Fact]
    public async Task Metrics_count_from_the_start_and_not_from_the_first_scrape()
    {
        await using var host = await ServiceHost.StartAsync(Context, new(0), [service]);

        ServiceContext.Meter.CreateCounter<long>("apportion_test_things").Add(3);

        Assert.Matches(@"(?m)^apportion_test_things_total(\{.*\})? 3\b", await http.GetStringAsync(new Uri(host.Url!, "/metrics"), Cancel));
    }

    [Fact]
    public async Task A_busy_port_is_one_line_and_starts_no_service()
    {
        await using var first = await ServiceHost.StartAsync(Context, new(0), []);

        var failure = await Assert.ThrowsAsync<OperationFailedException>(
            () => ServiceHost.StartAsync(Context, new(first.Url!.Port), [service]));

        Assert.Equal("127.0.0.1", first.Url!.Host);
        Assert.Equal($"Port {first.Url.Port} is already in use. Choose another with --http-port.", failure.Message);
        Assert.False(service.Started);
    }

    [Fact]
    public async Task A_service_that_fails_stops_the_others()
    {
        await using var host = await ServiceHost.StartAsync(
            Context, null, [service, new Switch { Failure = new IOException("Disk gone.") }]);

        Assert.Equal("Disk gone.", (await Assert.ThrowsAsync<IOException>(() => host.Completion)).Message);
        Assert.Null(host.Url);
    }

    public void Dispose() => http.Dispose();

    private sealed class Loggers : IServiceProvider
    {
        public object? GetService(Type serviceType) => serviceType.IsInstanceOfType(Context.Logs) ? Context.Logs : null;
    }

    private sealed class Switch : IService
    {
        public string Name => "switch";

        public IReadOnlyList<string> Problems { get; set; } = [];

        public Exception? Failure { get; init; }

        public bool Started { get; private set; }

        public bool Changed { get; private set; }

        public Task RunAsync(CancellationToken stopping)
        {
            Started = true;
            return Failure is null ? Task.Delay(Timeout.InfiniteTimeSpan, TimeProvider.System, stopping) : Task.FromException(Failure);
        }

        public void MapRoutes(IEndpointRouteBuilder routes)
        {
            routes.MapPost("/power", () => Changed = true);
            routes.MapGet("/bad-input", string () => throw new BadInputException("Say please."));
            routes.MapGet("/bug", string () => throw new InvalidOperationException("A secret."));
        }
    }
}
