using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary>
/// Answers <c>/healthz</c> and <c>/metrics</c> and nothing else. It is for services without routes: ASP.NET Core would add half to the
/// native node's memory, even with no port open.
/// </summary>
public sealed class StatusServer(HttpSettings settings) : HttpServer(settings)
{
    /// <summary>A server if there is a port.</summary>
    public static StatusServer? For(HttpSettings? settings) => settings is null ? null : new(settings);

    protected internal override Uri UrlIn(IServiceProvider container) =>
        container.GetServices<IHostedService>().OfType<StatusListener>().Single().Url;

    protected override void Configure(
        IHostBuilder host, ServiceContext context, IReadOnlyList<Service> services, IReadOnlyDictionary<string, Func<HttpResult>> pages) =>
        host.ConfigureServices(container => container.AddHostedService(_ => new StatusListener(Settings, pages, context.Time)));
}
