using Apportion.Contracts;
using Apportion.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Hosting.Tests;

/// <summary>A service that does as a test says.</summary>
internal sealed class Switch : IWebService
{
    public string Name => "switch";

    public IReadOnlyList<string> Problems { get; set; } = [];

    public Exception? Failure { get; init; }

    public bool Started { get; private set; }

    public bool Changed { get; private set; }

    public Task RunAsync(CancellationToken stopping)
    {
        Started = true;
        return Failure is null ? Task.Delay(Timeout.InfiniteTimeSpan, TimeProvider.System, stopping) : Task.FromException(Failure);
    }

    public void MapRoutes(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/power", () => Changed = true);
        routes.MapGet("/bad-input", string () => throw new BadInputException("Say please."));
        routes.MapGet("/bug", string () => throw new InvalidOperationException("A secret."));
    }
}
