using System.Net;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Historian.Tests.Service;

public sealed class RouteTests : IDisposable
{
    private const string Token = "0123456789abcdef";

    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private readonly TempFolder folder = new();
    private readonly Fleet fleet = new() { Name = "test", Nodes = [], Broker = new("127.0.0.1", Ports.Free()) };

    [Fact]
    public async Task Demand_is_forwarded_only_past_both_guards()
    {
        var stub = new StubAggregator();
        await using var aggregator = await ServiceHost.StartAsync(Context, new WebServer(new(0) { Token = Token }), [stub]);
        using var service = new HistorianService(fleet, new(folder["h.db"]) { Aggregator = aggregator.Url }, Context);
        await using var host = await ServiceHost.StartAsync(Context, WebServer.OnFreePort(), [service]);
        using var api = new Api(host.Url!);

        Task<HttpStatusCode> SendAsync(HttpMethod method, params (string, string)[] headers) => SendToAsync("/api/demand", method, headers);

        async Task<HttpStatusCode> SendToAsync(string path, HttpMethod method, params (string Name, string Value)[] headers)
        {
            using var request = new HttpRequestMessage(method, path) { Content = new StringContent("7 kW") };
            Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
            using var answer = await api.Client.SendAsync(request);
            return answer.StatusCode;
        }

        var bearer = ("Authorization", $"Bearer {Token}");
        Assert.Equal("the fleet", await api.TextAsync("/api/fleet"));
        Assert.Equal("the events", await api.TextAsync("/api/openadr"));
        Assert.Equal(HttpStatusCode.Unauthorized, await SendAsync(HttpMethod.Put));
        Assert.Equal(HttpStatusCode.Forbidden, await SendAsync(HttpMethod.Put, bearer, ("Origin", "http://elsewhere.example")));
        Assert.Equal(HttpStatusCode.OK, await SendAsync(HttpMethod.Put, bearer, ("Origin", host.Url!.ToString().TrimEnd('/'))));
        Assert.Equal(HttpStatusCode.OK, await SendAsync(HttpMethod.Delete, bearer));
        Assert.Equal(HttpStatusCode.Unauthorized, await SendToAsync("/api/demand/resume", HttpMethod.Post));
        Assert.Equal(HttpStatusCode.OK, await SendToAsync("/api/demand/resume", HttpMethod.Post, bearer));
        Assert.Equal(HttpStatusCode.OK, await SendToAsync("/api/limits", HttpMethod.Put, bearer));
        Assert.Equal(HttpStatusCode.OK, await SendToAsync("/api/limits", HttpMethod.Delete, bearer));
        Assert.Equal(["PUT demand 7 kW", "DELETE demand ", "POST demand/resume ", "PUT limits 7 kW", "DELETE limits "], stub.Demands);

        using var orphan = new HistorianService(
            fleet, new(folder["o.db"]) { Aggregator = new($"http://127.0.0.1:{Ports.Free()}") }, Context);
        await using var orphanHost = await ServiceHost.StartAsync(Context, WebServer.OnFreePort(), [orphan]);
        using var orphanApi = new Api(orphanHost.Url!);
        Assert.Contains("does not answer", await orphanApi.TextAsync("/api/fleet", HttpStatusCode.ServiceUnavailable));
    }

    [Fact]
    public async Task The_OpenAPI_document_describes_every_query_and_each_answers_on_an_empty_history()
    {
        using var service = new HistorianService(fleet, new(folder["h.db"]), Context);
        await using var host = await ServiceHost.StartAsync(Context, WebServer.OnFreePort(), [service]);
        using var api = new Api(host.Url!);

        var document = await api.JsonAsync("/openapi/v1.json");

        foreach (var route in "series history cycles cycles/trace events score".Split(' '))
        {
            var schema = document.GetProperty("paths").GetProperty($"/api/{route}").GetProperty("get").GetProperty("responses")
                .GetProperty("200").GetProperty("content").GetProperty("application/json").GetProperty("schema").GetProperty("$ref");
            var described = document.GetProperty("components").GetProperty("schemas").GetProperty(schema.GetString()!.Split('/')[^1]);
            var answer = await api.JsonAsync($"/api/{route}{(route == "history" ? "?series=fleet/demand_w" : "")}");
            Assert.Equal(
                answer.EnumerateObject().Select(field => field.Name),
                described.GetProperty("properties").EnumerateObject().Select(field => field.Name));
        }
    }

    [Fact]
    public void A_historian_that_stores_nothing_for_half_a_minute_is_not_healthy()
    {
        var time = new FakeTimeProvider();
        using var service = new HistorianService(fleet, new(folder["h.db"]), Context with { Time = time });
        Assert.DoesNotContain(service.Problems, problem => problem.Contains("No sample"));

        time.Advance(TimeSpan.FromSeconds(31));

        Assert.Contains(service.Problems, problem => problem.Contains("No sample"));
    }

    public void Dispose() => folder.Dispose();

    private sealed class StubAggregator : Hosting.Service, IHasRoutes
    {
        public List<string> Demands { get; } = [];

        public override string Name => "aggregator";

        protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.CompletedTask;

        public void MapRoutes(IEndpointRouteBuilder routes)
        {
            routes.MapGet("/api/fleet", () => "the fleet");
            routes.MapGet("/api/openadr", () => "the events");
            routes.MapMethods("/api/{**path}", ["PUT", "POST", "DELETE"], async (string path, HttpRequest request) =>
                Demands.Add($"{request.Method} {path} {await new StreamReader(request.Body).ReadToEndAsync()}"));
        }
    }
}
