using Apportion.Contracts;
using Apportion.Historian.Http;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Historian;

/// <summary>The historian's queries over a database, with no broker and no writing. A historian may be at work on it meanwhile.</summary>
public sealed class StoredHistory : IService, IDisposable
{
    private readonly Database _database;
    private readonly QueryRoutes _queries;

    /// <param name="database">As <see cref="HistorianSettings.Database"/>.</param>
    /// <exception cref="BadInputException">It holds no history that this version can read.</exception>
    /// <exception cref="OperationFailedException">It cannot be opened.</exception>
    public StoredHistory(string database, TimeProvider time)
    {
        _database = Database.OpenToRead(database);
        _queries = new(_database, [], time);
    }

    public string Name => "history";

    public IReadOnlyList<string> Problems => [];

    public Task RunAsync(CancellationToken stopping) => Task.CompletedTask;

    public void MapRoutes(IEndpointRouteBuilder routes) => _queries.Map(routes);

    public void Dispose()
    {
        _queries.Dispose();
        _database.Dispose();
    }
}
