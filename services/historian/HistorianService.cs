using Apportion.Contracts.Fleets;
using Apportion.Historian.Http;
using Apportion.Historian.Recording;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Apportion.Historian;

/// <summary>Stores what the fleet reports, and answers queries about it. Power never depends on it.</summary>
public sealed partial class HistorianService : IService, IDisposable
{
    private readonly Fleet _fleet;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Database _database;
    private readonly Witnesses _witnesses = new();
    private readonly Writer _writer;
    private readonly Recorder _recorder;
    private readonly QueryRoutes _queries;
    private readonly AggregatorRoutes? _aggregator;
    private volatile Feed? _feed;

    /// <summary>Opens the database, which stays open until the service is disposed of.</summary>
    /// <exception cref="Contracts.BadInputException">The database is another fleet's, another program's or of a newer version.</exception>
    /// <exception cref="Contracts.OperationFailedException">It cannot be opened.</exception>
    public HistorianService(Fleet fleet, HistorianSettings settings, ServiceContext context)
    {
        settings.Retention.Check();
        (_fleet, _time, _log) = (fleet, context.Time, context.Logs.CreateLogger(Name));
        _database = Database.Open(settings.Database, fleet.Name);
        _writer = new(_database, _witnesses, settings.Retention, _log, _time);
        _recorder = new(_writer, _witnesses, _time);
        _queries = new(_database, fleet.Nodes, _time);
        _aggregator = settings.Aggregator is { } url ? new(url) : null;
    }

    public string Name => "historian";

    public IReadOnlyList<string> Problems =>
        [.. new[] { _feed is { } feed ? feed.Problem : "It is not running.", _recorder.Problem, _database.Warning }.OfType<string>()];

    public async Task RunAsync(CancellationToken stopping)
    {
        LogStoring(_log, _database.Name);
        HistorianMetrics.Show();
        while (!stopping.IsCancellationRequested)
        {
            await using var feed = _feed = new(_fleet, _witnesses, _log, _time);
            await OwnThread.RunAsync(() => _recorder.Run(feed, stopping));
        }
    }

    public void AddHttpServices(IServiceCollection services) => services.AddApiDocument();

    public void MapRoutes(IEndpointRouteBuilder routes)
    {
        _queries.Map(routes);
        _aggregator?.Map(routes);
        routes.MapOpenApi();
        Dashboard.DashboardRoutes.Map(routes);
    }

    public void Dispose()
    {
        _aggregator?.Dispose();
        _queries.Dispose();
        _writer.Dispose();
        _database.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "Keeping history in {Database}")]
    private static partial void LogStoring(ILogger log, string database);
}
