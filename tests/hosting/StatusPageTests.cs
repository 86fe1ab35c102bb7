using System.Net;
using System.Net.Sockets;
using System.Text;
using Apportion.Contracts;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Hosting.Tests;

/// <summary>What both servers answer alike.</summary>
public abstract class StatusPageTests(Func<HttpSettings, HttpServer> server) : IDisposable
{
    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private readonly FakeService service = new();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Health_follows_what_the_services_report()
    {
        await using var host = await StartAsync();
        var health = new Uri(host.Url!, "/healthz");
        Assert.Equal("""{"healthy":true,"services":{"switch":[]}}""", await http.GetStringAsync(health, Cancel));

        service.Reported = ["The port is missing."];

        using var response = await http.GetAsync(health, Cancel);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, response.StatusCode);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
        Assert.Equal(
            """{"type":"about:blank","title":"Service Unavailable","status":503,"detail":"switch: The port is missing.","healthy":false"""
                + ""","services":{"switch":["The port is missing."]}}""",
            await response.Content.ReadAsStringAsync(Cancel));
    }

    [Fact]
    public async Task Counters_add_up_from_the_start_and_labels_stay_text()
    {
        await using var host = await StartAsync();
        var name = $"apportion_{GetType().Name}_things";
        var counter = ServiceContext.Meter.CreateCounter<long>(name, description: "Things.");

        counter.Add(3, new KeyValuePair<string, object?>("who", "a\"b\\c\nd"));
        counter.Add(4, new KeyValuePair<string, object?>("who", "a\"b\\c\nd"));

        Assert.Contains(
            $$"""
            # HELP {{name}}_total Things.
            # TYPE {{name}}_total counter
            {{name}}_total{who="a\"b\\c\nd"} 7

            """,
            await MetricsAsync(host));
    }

    [Fact]
    public async Task A_gauge_that_becomes_unknown_is_left_out()
    {
        await using var host = await StartAsync();
        var name = $"apportion_{GetType().Name}_watts";
        double? watts = -1234.5;
        using var watched = new ObservableMetrics<FakeService>().Gauge(name, "Power.", _ => watts).Add(service);
        Assert.Contains($"# TYPE {name} gauge\n{name} -1234.5\n", await MetricsAsync(host));

        watts = null;

        Assert.DoesNotContain(name, await MetricsAsync(host));
    }

    [Fact]
    public async Task The_runtime_shows_under_its_conventional_names()
    {
        await using var host = await StartAsync();

        var page = await MetricsAsync(host);

        Assert.Matches(@"(?m)^dotnet_process_memory_working_set_bytes [1-9]\d+$", page);
        Assert.Matches(@"(?m)^dotnet_process_cpu_time_seconds_total\{cpu_mode=""user""\} \d", page);
    }

    [Theory]
    [InlineData("GET /healthz?full HTTP/1.0\r\nHost: localhost", "^HTTP/1.1 200 OK\r\n(?s:.*)\"healthy\":true")]
    [InlineData("HEAD /healthz HTTP/1.0\r\nhost: [::1]:80", @"^HTTP/1.1 200 OK\r\n(.+\r\n)+\r\n\z")]
    [InlineData("GET /healthz HTTP/1.0\r\nHost: other.example", "^HTTP/1.1 403 (?s:.*)as localhost")]
    [InlineData("GET /nowhere HTTP/1.0\r\nHost: 127.0.0.1", "^HTTP/1.1 404 (?s:.*)Cannot GET /nowhere")]
    [InlineData("DELETE /metrics HTTP/1.0\r\nHost: localhost", "^HTTP/1.1 405 (?s:.*)Cannot DELETE /metrics")]
    [InlineData("hello", "^HTTP/1.1 400 ")]
    public async Task A_request_is_answered_while_another_client_says_nothing(string request, string answer)
    {
        await using var host = await StartAsync();
        using var silent = new TcpClient("127.0.0.1", host.Url!.Port);
        using var client = new TcpClient("127.0.0.1", host.Url.Port);
        using var reader = new StreamReader(client.GetStream());

        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(request + "\r\n\r\n"), Cancel);

        Assert.Matches(answer, await reader.ReadToEndAsync(Cancel));
    }

    [Fact]
    public async Task A_busy_port_is_one_line_and_starts_no_service()
    {
        await using var first = await ServiceHost.StartAsync(Context, server(new(0)), []);

        var failure = await Assert.ThrowsAsync<OperationFailedException>(() => StartAsync(first.Url!.Port));

        Assert.Equal("127.0.0.1", first.Url!.Host);
        Assert.Equal($"Port {first.Url.Port} is already in use. Choose another with --http-port.", failure.Message);
        Assert.False(service.Started);
    }

    public void Dispose()
    {
        http.Dispose();
        service.Dispose();
        GC.SuppressFinalize(this);
    }

    private Task<ServiceHost> StartAsync(int port = 0) => ServiceHost.StartAsync(Context, server(new(port)), [service]);

    private Task<string> MetricsAsync(ServiceHost host) => http.GetStringAsync(new Uri(host.Url!, "/metrics"), Cancel);

    public sealed class OnTheStatusServer() : StatusPageTests(settings => new StatusServer(settings));

    public sealed class OnTheWebServer() : StatusPageTests(settings => new WebServer(settings));
}
