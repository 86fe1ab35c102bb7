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
/// <param name="uncommitted">Gives the samples that wait for their commit, by the name of their series.</param>
internal sealed class QueryRoutes(
    Database database, IReadOnlyList<NodeSpec> nodes, Func<ILookup<string, Sample>> uncommitted, TimeProvider time) : IDisposable
{
    private const int MaxConcurrentQueries = 8;

    private static readonly TimeSpan QueueTimeout = TimeSpan.FromSeconds(10);

    private readonly SemaphoreSlim querySlots = new(MaxConcurrentQueries);

    public void Map(IEndpointRouteBuilder routes)
    {
        Map<SeriesList>(routes, "/api/series", "The names of the stored series.", [], AnswerSeries);
        Map<History>(
            routes, "/api/history", "Samples or buckets of some series.",
            [QueryParameter.Series, From, To, Tz, Step, Points, Agg, Format], AnswerHistory);
        Map<CycleList>(routes, "/api/cycles", "Decided consensus cycles.", [From, To, Tz, Limit, Format], AnswerCycles);
        Map<CycleTraces>(routes, "/api/cycles/trace", "Each node's ratio by iteration in one cycle.", [Cycle, Tz], AnswerTraces);
        Map<EventList>(routes, "/api/events", "Joins, faults and refusals.", [From, To, Tz, Node, Kind, Limit, Format], AnswerEvents);
        Map<Scores>(routes, "/api/score", "How well the fleet and each node followed what was asked.", [From, To, Tz, Node], AnswerScores);
    }

    public void Dispose() => querySlots.Dispose();

    private static void AnswerCycles(QueryContext context)
    {
        var list = new RecordQueries(context.Session, context.Arguments.Period).Cycles(context.Arguments.Limit);
        if (!context.Arguments.WantsCsv)
        {
            context.Json(list);
            return;
        }

        context.Csv(
            "cycles",
            ["time", "cycle", "solver", "duration_s", "iterations", "members", "spread", "level"],
            list.Cycles,
            (csv, cycle) => csv.Time(cycle.Time).Text(cycle.Cycle).Text(cycle.Solver)
                .Number(cycle.DurationS).Number(cycle.Iterations).Number(cycle.Members).Number(cycle.Spread).Number(cycle.Level));
    }

    private static void AnswerTraces(QueryContext context) =>
        context.Json(new RecordQueries(context.Session, context.Arguments.Period).Traces(context.Arguments[Cycle]));

    private static void AnswerEvents(QueryContext context)
    {
        var asked = context.Arguments;
        var list = new RecordQueries(context.Session, asked.Period).Events(asked.Limit, asked[Node], asked[Kind]);
        if (!asked.WantsCsv)
        {
            context.Json(list);
            return;
        }

        context.Csv(
            "events",
            ["time", "node", "kind", "text"],
            list.Events,
            (csv, entry) => csv.Time(entry.Time).Text(entry.Node).Text(entry.Kind).Text(entry.Text));
    }

    private SeriesCatalog Catalog(QueryContext context, Period? period) =>
        new(context.Session, nodes, RecentSamples.Load(database, context.Session, uncommitted(), period));

    private void AnswerSeries(QueryContext context) => context.Json(new SeriesList(Catalog(context, period: null).Stored));

    private void AnswerHistory(QueryContext context)
    {
        var asked = context.Arguments;
        var series = Catalog(context, asked.Period).Select(asked[QueryParameter.Series]);
        var query = new HistoryQuery(context.Session, series, asked.Period, asked[Step], asked.Points, asked[Agg]);
        if (!asked.WantsCsv)
        {
            context.Json(query.Read());
            return;
        }

        if (asked.WantsLongCsv)
        {
            context.Csv(
                "history", ["time", "series", "value"], query.LongRows(),
                (csv, row) => csv.Time(row.Time).Text(row.Series).Number(row.Value));
            return;
        }

        context.Csv("history", ["time", .. query.Columns], query.Rows(), (csv, row) =>
        {
            csv.Time(row.Time);
            foreach (var value in row.Values)
            {
                csv.Number(value);
            }
        });
    }

    private void AnswerScores(QueryContext context)
    {
        var asked = context.Arguments;
        var query = new ScoreQuery(context.Session, Catalog(context, asked.Period), asked.Period, asked.NowMs);
        context.Json(query.Read(asked[Node], context.Aborted));
    }

    private void Map<T>(
        IEndpointRouteBuilder routes, string path, string summary, QueryParameter[] parameters, Action<QueryContext> answer) =>
        routes.MapGet(path, (HttpRequest request) => ServeAsync(request.HttpContext, parameters, answer)).Describe<T>(summary, parameters);

    private async Task ServeAsync(HttpContext http, QueryParameter[] parameters, Action<QueryContext> answer)
    {
        http.Response.Headers[HistorianService.FleetHeader] = database.Fleet;
        var arguments = new QueryArguments(http.Request.Query, parameters, time.GetUtcNow().ToUnixTimeMilliseconds());
        if (!await querySlots.WaitAsync(QueueTimeout, http.RequestAborted))
        {
            throw new OperationFailedException($"{MaxConcurrentQueries} queries are running, which is the limit. Try again shortly.");
        }

        try
        {
            http.Response.Headers.CacheControl = "no-store";
            await DedicatedThread.RunAsync(() =>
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
            querySlots.Release();
        }
    }
}
