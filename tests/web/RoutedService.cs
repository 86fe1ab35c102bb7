using Apportion.Contracts;
using Apportion.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Web.Tests;

/// <summary>Has a route that changes power, and two that fail.</summary>
internal sealed class RoutedService : Service, IHasRoutes
{
    public override string Name => "routed";

    public bool Changed { get; private set; }

    public void MapRoutes(IEndpointRouteBuilder routes)
    {
        routes.MapPost("/power", () => Changed = true);
        routes.MapGet("/bad-input", string () => throw new BadInputException("Say please."));
        routes.MapGet("/bug", string () => throw new InvalidOperationException("A secret."));
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => Task.CompletedTask;
}
