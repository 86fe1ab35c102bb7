using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Apportion.Web;

/// <summary>A service with HTTP routes of its own, for a <see cref="WebServer"/>.</summary>
public interface IHasRoutes
{
    /// <summary>Adds what its routes need to the container.</summary>
    void AddHttpServices(IServiceCollection services)
    {
    }

    /// <summary>Every method but GET and HEAD is authorised as one that changes power.</summary>
    void MapRoutes(IEndpointRouteBuilder routes);
}
