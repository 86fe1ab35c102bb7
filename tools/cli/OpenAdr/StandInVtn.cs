using System.Text.Json;
using System.Text.Json.Nodes;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Cli.OpenAdr;

/// <summary>Enough of an OpenADR 3 server to try events on a fleet. It checks no login, and forgets everything when it stops.</summary>
internal sealed class StandInVtn(ServiceContext context) : Service, IHasRoutes
{
    private const int MaxEvents = 1000;
    private const int MaxReports = 1000;
    private const int PageSize = 50;

    private readonly Lock gate = new();
    private readonly OrderedDictionary<string, JsonObject> events = [];
    private readonly Queue<JsonObject> reports = [];

    public override string Name => "vtn";

    public void MapRoutes(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/auth/server", (HttpRequest request) =>
            Answer(new JsonObject { ["tokenURL"] = $"http://{request.Host}/auth/token" }));
        routes.MapPost("/auth/token", () => Answer(new JsonObject { ["access_token"] = "stand-in", ["token_type"] = "Bearer" }));
        routes.MapGet("/events", (string? programID, int? skip, int? limit) => Page(events.Values, programID, skip, limit));
        routes.MapPost("/events", async (HttpRequest request) => AddEvent(await ReadAsync(request)));
        routes.MapPut("/events/{id}", async (string id, HttpRequest request) => ReplaceEvent(id, await ReadAsync(request)));
        routes.MapDelete("/events/{id}", RemoveEvent);
        routes.MapGet("/reports", (int? skip, int? limit) => Page(reports, programId: null, skip, limit));
        routes.MapPost("/reports", async (HttpRequest request) => AddReport(await ReadAsync(request)));
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.Delay(Timeout.InfiniteTimeSpan, context.Time, stoppingToken);

    private static IResult Answer(JsonNode json, int status = StatusCodes.Status200OK) =>
        Results.Text(json.ToJsonString() + "\n", "application/json", statusCode: status);

    private static async Task<JsonObject> ReadAsync(HttpRequest request)
    {
        const string Problem = "The body must be one JSON object.";
        try
        {
            var options = new JsonDocumentOptions { AllowDuplicateProperties = false };
            var json = await JsonNode.ParseAsync(request.Body, nodeOptions: null, options, request.HttpContext.RequestAborted);

            // Writing it out proves that each of its texts is valid Unicode, before it is kept.
            return JsonNode.Parse(json?.ToJsonString() ?? "null") as JsonObject ?? throw new BadInputException(Problem);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw new BadInputException(Problem, error);
        }
    }

    /// <summary>Not a count, which after a restart would give a new event the id of one that a fleet remembers.</summary>
    private static string NewId() => $"{Guid.NewGuid():N}"[..8];

    private IResult Page(IEnumerable<JsonObject> all, string? programId, int? skip, int? limit)
    {
        lock (gate)
        {
            var page = all.Where(item => programId is null || item["programID"]?.ToString() == programId)
                .Skip(skip ?? 0)
                .Take(Math.Min(limit ?? PageSize, PageSize));
            return Answer(new JsonArray([.. page.Select(item => item.DeepClone())]));
        }
    }

    private IResult AddEvent(JsonObject json)
    {
        lock (gate)
        {
            if (events.Count == MaxEvents)
            {
                throw new BadInputException($"There are {MaxEvents} events already. Delete some.");
            }

            var id = NewId();
            return Answer(events[id] = Stamped(json, id, "EVENT"), StatusCodes.Status201Created);
        }
    }

    private IResult ReplaceEvent(string id, JsonObject json)
    {
        lock (gate)
        {
            return events.TryGetValue(id, out var old) ? Answer(events[id] = Stamped(json, id, "EVENT", old)) : Results.NotFound();
        }
    }

    private IResult RemoveEvent(string id)
    {
        lock (gate)
        {
            return events.Remove(id, out var removed) ? Answer(removed) : Results.NotFound();
        }
    }

    private IResult AddReport(JsonObject json)
    {
        lock (gate)
        {
            if (reports.Count == MaxReports)
            {
                reports.Dequeue();
            }

            json["clientID"] = "stand-in";
            reports.Enqueue(Stamped(json, NewId(), "REPORT"));
            return Answer(json, StatusCodes.Status201Created);
        }
    }

    private JsonObject Stamped(JsonObject json, string id, string type, JsonObject? old = null)
    {
        var now = UtcTimeConverter.Format(context.Time.GetUtcNow());
        json["id"] = id;
        json["objectType"] = type;
        json["createdDateTime"] = old?["createdDateTime"]?.ToString() ?? now;
        json["modificationDateTime"] = now;
        return json;
    }
}
