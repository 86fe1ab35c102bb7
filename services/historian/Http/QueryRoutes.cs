using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Historian.Queries;
using Apportion.Historian.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using static Apportion.Historian.Http.QueryParameter;

namespace Apportion.Historian.Http;

/// <summary>The routes that read history.</summary>
internal sealed class QueryRoutes(Database database, IReadOnlyList<NodeSpec> nodes, TimeProvider time) : IDisposable
{
    private const int MostAtOnce = 8;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim turns = new(MostAtOnce);

    public void Map(IEndpointRouteBuilder routes)
    {
        Map<SeriesList>(routes, "/api/series", "The names of the stored series.", [], AnswerSeries);
        Map<History>(
            routes, "/api/history", "Samples or buckets of some series.",
            [QueryParameter.Series, From, To, Tz, Step, Points, Agg, Format], AnswerHistory);
        Map<CycleList>(routes, "/api/cycles", "Decided consensus cycles.", [From, To, Tz, Limit, Format], AnswerCycles);
        Map<CycleTraces>(routes, "/api/cycles/trace", "Each node's ratio by iteration in one cycle.", [Cycle, Tz], AnswerTraces);
        Map<EventList>(routes, "/api/events", "Joins, faults and refusals.", [From, To, Tz, Node, Kind, Limit, Format], AnswerEvents);
        Map<Scores>(routes, "/api/score", "How well the fleet and each node delivered what was asked.", [From, To, Tz, Node], AnswerScores);
    }

    public void Dispose() => turns.Dispose();

    private static void AnswerCycles(Exchange exchange)
    {
        var list = new RecordQueries(exchange.Session, exchange.Arguments.Period).Cycles(exchange.Arguments.Limit);
        if (!exchange.Arguments.WantsCsv)
        {
            exchange.Json(list);
            return;
        }

        exchange.Csv(
            "cycles",
            ["time", "cycle", "solver", "duration_s", "iterations", "members", "spread", "level"],
            list.Cycles,
            (csv, cycle) => csv.Time(cycle.Time).Text(cycle.Cycle).Text(cycle.Solver)
                .Number(cycle.DurationS).Number(cycle.Iterations).Number(cycle.Members).Number(cycle.Spread).Number(cycle.Level));
    }

    private static void AnswerTraces(Exchange exchange) =>
        exchange.Json(new RecordQueries(exchange.Session, exchange.Arguments.Period).Traces(exchange.Arguments[Cycle]));

    private static void AnswerEvents(Exchange exchange)
    {
        var asked = exchange.Arguments;
        var list = new RecordQueries(exchange.Session, asked.Period).Events(asked.Limit, asked[Node], asked[Kind]);
        if (!asked.WantsCsv)
        {
            exchange.Json(list);
            return;
        }

        exchange.Csv(
            "events",
            ["time", "node", "kind", "text"],
            list.Events,
            (csv, happening) => csv.Time(happening.Time).Text(happening.Node).Text(happening.Kind).Text(happening.Text));
    }

    private void AnswerSeries(Exchange exchange) => exchange.Json(new SeriesList(new Catalogue(exchange.Session, nodes).Stored));

    private void AnswerHistory(Exchange exchange)
    {
        var asked = exchange.Arguments;
        var series = new Catalogue(exchange.Session, nodes).Select(asked[QueryParameter.Series]);
        var query = new HistoryQuery(exchange.Session, series, asked.Period, asked[Step], asked.Points, asked[Agg]);
        if (!asked.WantsCsv)
        {
            exchange.Json(query.Read());
            return;
        }

        exchange.Csv("history", ["time", .. query.Columns], query.Rows(), (csv, row) =>
        {
            csv.Time(row.Time);
            foreach (var value in row.Values)
            {
                csv.Number(value);
            }
        });
    }

    private void AnswerScores(Exchange exchange)
    {
        var query = new ScoreQuery(exchange.Session, new(exchange.Session, nodes), exchange.Arguments.Period, exchange.Arguments.NowMs);
        exchange.Json(query.Read(exchange.Arguments[Node], exchange.Aborted));
    }

    private void Map<T>(IEndpointRouteBuilder routes, string path, string summary, QueryParameter[] parameters, Action<Exchange> answer) =>
        routes.MapGet(path, (HttpRequest request) => ServeAsync(request.HttpContext, parameters, answer)).Describe<T>(summary, parameters);

    private async Task ServeAsync(HttpContext http, QueryParameter[] parameters, Action<Exchange> answer)
    {
        http.Response.Headers[HistorianService.FleetHeader] = database.Fleet;
        var arguments = new Arguments(http.Request.Query, parameters, time.GetUtcNow().ToUnixTimeMilliseconds());
        if (!await turns.WaitAsync(Patience, http.RequestAborted))
        {
            throw new OperationFailedException($"{MostAtOnce} queries are running, which is the limit. Try again shortly.");
        }

        try
        {
            http.Response.Headers.CacheControl = "no-store";
            await OwnThread.RunAsync(() =>
            {
                using var session = database.OpenReader();
                answer(new(http, arguments, session));
            });
        }
        catch (Exception failure) when (Database.IsOutage(failure) && !http.RequestAborted.IsCancellationRequested)
        {
            throw new OperationFailedException($"Cannot read the history: {Database.Describe(failure)}", failure);
        }
        finally
        {
            turns.Release();
        }
    }
}
