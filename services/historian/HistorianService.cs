using Apportion.Contracts.Fleets;
using Apportion.Historian.Http;
using Apportion.Historian.Recording;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Apportion.Historian;

/// <summary>Stores what the fleet reports, and answers queries about it. Power never depends on it.</summary>
public sealed partial class HistorianService : Service, IHasRoutes
{
    /// <summary>On every answer to a query, the name of the fleet whose history it is.</summary>
    public const string FleetHeader = "Apportion-Fleet";

    private readonly Fleet fleet;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private readonly Database database;
    private readonly ClockObserver clocks;
    private readonly ReconnectingWriter writer;
    private readonly Recorder recorder;
    private readonly QueryRoutes queries;
    private readonly AggregatorRoutes? aggregator;
    private volatile FleetSubscriber? subscriber;

    /// <summary>Opens the database, which stays open until the service is disposed of.</summary>
    /// <exception cref="Contracts.BadInputException">The database is another fleet's, another program's or of a newer version.</exception>
    /// <exception cref="Contracts.OperationFailedException">It cannot be opened.</exception>
    public HistorianService(Fleet fleet, HistorianSettings settings, ServiceContext context)
    {
        settings.Retention.Check();
        (this.fleet, time, log) = (fleet, context.Time, context.Logs.CreateLogger(Name));
        database = Database.Open(settings.Database, fleet.Name);
        clocks = new() { IsOwnClockTrusted = settings.TrustClock };
        writer = new(database, clocks, settings.Retention, log, time);
        recorder = new(writer, clocks, time);
        queries = new(database, fleet.Nodes, recorder.Uncommitted, time);
        aggregator = settings.Aggregator is { } url ? new(url) : null;
    }

    public override string Name => "historian";

    public override IReadOnlyList<string> Problems
    {
        get
        {
            string?[] problems =
            [
                subscriber is { } open ? open.Problem : "It is not running.",
                recorder.Problem,
                writer.Alarm is null ? subscriber?.MissingSamples : null,
                database.Warning,
            ];
            return [.. problems.OfType<string>()];
        }
    }

    public override Heartbeat Heartbeat => recorder.Heartbeat;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // The session belongs to the database. Two that shared one would each acknowledge samples that the other never gets.
        var clientId = ClientIds.Of(fleet.Name, "historian", database.Id);
        var releasedId = database.IsFromVersion1 ? $"apportion/{fleet.Name}/historian/{database.Id}" : null;
        LogStoring(log, database.Name, clientId);
        HistorianMetrics.Initialize();
        while (!stoppingToken.IsCancellationRequested)
        {
            await using var subscriber = this.subscriber = new(fleet, clientId, releasedId, clocks, log, time);
            await DedicatedThread.RunAsync(() => recorder.Run(subscriber, stoppingToken));
        }
    }

    public void AddHttpServices(IServiceCollection services) => services.AddApiDocument();

    public void MapRoutes(IEndpointRouteBuilder routes)
    {
        queries.Map(routes);
        aggregator?.Map(routes);
        routes.MapOpenApi();
        Dashboard.DashboardRoutes.Map(routes);
    }

    public override void Dispose()
    {
        base.Dispose();
        aggregator?.Dispose();
        queries.Dispose();
        writer.Dispose();
        this.database.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "Keeping history in {Database}, as MQTT client {ClientId}")]
    private static partial void LogStoring(ILogger log, string database, string clientId);
}
