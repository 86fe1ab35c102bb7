using Apportion.Contracts;
using Apportion.Historian.Http;
using Apportion.Historian.Recording;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Historian;

/// <summary>The historian's queries over a database, with no broker and no writing. A historian may be at work on it meanwhile.</summary>
public sealed class StoredHistory : Service, IHasRoutes
{
    private readonly Database database;
    private readonly QueryRoutes queries;

    /// <param name="database">As <see cref="HistorianSettings.Database"/>.</param>
    /// <exception cref="BadInputException">It holds no history that this version can read.</exception>
    /// <exception cref="OperationFailedException">It cannot be opened.</exception>
    public StoredHistory(string database, TimeProvider time)
    {
        this.database = Database.OpenToRead(database);
        queries = new(this.database, [], () => PendingCommit.NoSamples, time);
    }

    public override string Name => "history";

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.CompletedTask;

    public void MapRoutes(IEndpointRouteBuilder routes) => queries.Map(routes);

    public override void Dispose()
    {
        base.Dispose();
        queries.Dispose();
        database.Dispose();
    }
}
