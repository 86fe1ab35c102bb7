using Apportion.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Apportion.Web;

/// <summary>A service with routes of its own, for a <see cref="WebServer"/>.</summary>
public interface IWebService : IService
{
    /// <summary>Adds what its routes need.</summary>
    void AddHttpServices(IServiceCollection services)
    {
    }

    /// <summary>Every method but GET and HEAD is guarded as one that changes power.</summary>
    void MapRoutes(IEndpointRouteBuilder routes);
}
