using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>HTTP as users' programs meet it, on the demo's one port.</summary>
public sealed class RouteTests(RouteTests.Demo demo) : IClassFixture<RouteTests.Demo>
{
    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    private HttpClient Http => demo.Running.Http;

    [Fact]
    public async Task Every_released_route_is_still_there_with_its_parameters_and_the_fields_of_its_answer()
    {
        var document = await GetAsync("openapi/v1.json");

        Released.AssertFrozen(
            "routes.txt",
            from path in document["paths"]!.AsObject()
            from method in path.Value!.AsObject()
            from name in Names(method.Value!).Prepend("").Distinct()
            select $"{method.Key.ToUpperInvariant()} {path.Key} {name}".TrimEnd());
    }

    [Theory]
    [InlineData("healthz", "application/json")]
    [InlineData("metrics", "text/plain")]
    [InlineData("", "text/html")]
    public async Task The_routes_outside_the_document_are_still_there(string path, string type)
    {
        await Wait.UntilAsync(async () => (await Http.GetAsync(path, Cancel)).IsSuccessStatusCode, explain: demo.Running.Process.ToString);

        Assert.Equal(type, (await Http.GetAsync(path, Cancel)).Content.Headers.ContentType?.MediaType);
    }

    [Fact]
    public async Task Every_released_name_of_a_series_is_still_there()
    {
        string[] released =
        [
            "fleet/demand_w", "fleet/reference_w", "fleet/measured_w", "fleet/shortfall_w", "fleet/nodes_online",
            "lis1/reference_w", "lis1/measured_w", "lis1/dc_link_v",
            "lis2/roof/reference_w", "lis2/roof/measured_w", "lis2/roof/available_w",
        ];

        await UntilStoredAsync(released);
    }

    [Fact]
    public async Task History_is_pairs_of_a_time_and_a_value_or_else_CSV()
    {
        const string Query = "api/history?series=lis1/reference_w,lis2/reference_w&from=-1h&to=now";
        await UntilStoredAsync("lis1/reference_w", "lis2/reference_w");

        var raw = (await GetAsync($"{Query}&format=json"))["series"]![0]!;
        var csv = await Http.GetStringAsync($"{Query}&step=10s&agg=avg&format=csv", Cancel);

        Assert.Equal("lis1/reference_w", (string?)raw["name"]);
        Assert.Matches("""^\["\d{4}-\d\d-\d\dT[\d:.]+Z",[\d.]+\]$""", raw["points"]![0]!.ToJsonString());
        Assert.Equal("time,lis1/reference_w,lis2/reference_w", csv.Split('\r', '\n')[0]);
    }

    [Fact]
    public async Task An_error_is_problem_details()
    {
        using var answer = await Http.PutAsync("api/demand", new StringContent("plenty"), Cancel);

        var problem = (await answer.Content.ReadFromJsonAsync<JsonObject>(Cancel))!;
        Assert.Equal(HttpStatusCode.BadRequest, answer.StatusCode);
        Assert.Equal("application/problem+json", answer.Content.Headers.ContentType?.MediaType);
        Assert.All(["type", "title", "status", "detail"], field => Assert.True(problem.ContainsKey(field), field));
    }

    private static IEnumerable<string> Names(JsonNode operation)
    {
        var parameters = (operation["parameters"]?.AsArray() ?? []).Select(parameter => $"?{parameter!["name"]}");
        return parameters.Concat(Fields(operation["responses"]!["200"]!["content"]!["application/json"]!["schema"]!, ""));
    }

    private static IEnumerable<string> Fields(JsonNode schema, string path)
    {
        if (schema["$ref"]?.ToString().Split('/')[^1] is { } type)
        {
            // A payload's fields are held in fields.txt.
            return type is nameof(FleetReport) or nameof(DemandResult)
                ? [$"{path}: {type}"]
                : Fields(schema.Root["components"]!["schemas"]![type]!, path);
        }

        if (schema["oneOf"] is JsonArray nullOrValue)
        {
            return Fields(nullOrValue[^1]!, path);
        }

        if (schema["properties"] is JsonObject fields)
        {
            return fields.SelectMany(field => Fields(field.Value!, $"{path}.{field.Key}"));
        }

        return (schema["items"] ?? schema["additionalProperties"]) is { } element ? Fields(element, $"{path}[]") : [path];
    }

    private async Task<JsonNode> GetAsync(string path) => JsonNode.Parse(await Http.GetStringAsync(path, Cancel))!;

    private Task UntilStoredAsync(params string[] series)
    {
        var missing = series;
        return Wait.UntilAsync(
            async () =>
            {
                missing = [.. series.Except((await GetAsync("api/series"))["series"]!.AsArray().GetValues<string>())];
                return missing.Length == 0;
            },
            explain: () => $"Missing: {string.Join(", ", missing)}");
    }

    public sealed class Demo : IAsyncLifetime
    {
        public RunningDemo Running { get; private set; } = null!;

        public async ValueTask InitializeAsync() => Running = await RunningDemo.StartAsync(["--speed", "1"]);

        public ValueTask DisposeAsync() => Running.DisposeAsync();
    }
}
