using System.Net;
using System.Net.Sockets;
using Apportion.Contracts;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary>Adds an HTTP server to a host. Each kind of server answers <c>/healthz</c> and <c>/metrics</c>.</summary>
public abstract class HttpServer(HttpSettings settings)
{
    public const string LogCategory = "http";

    protected HttpSettings Settings => settings;

    internal void AddTo(IHostBuilder host, ServiceContext context, IReadOnlyList<Service> services)
    {
        var metrics = new MetricsPage(services);
        host.ConfigureServices(container => container.AddHostedService(_ => metrics));
        Dictionary<string, Func<HttpResult>> pages = new()
        {
            ["/healthz"] = () => HttpResult.Health(services),
            ["/metrics"] = metrics.Render,
        };
        Configure(host, context, services, pages);
    }

    internal OperationFailedException ExplainListenFailure(Exception failure) => new(
        failure.GetBaseException() is SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse }
            ? $"Port {settings.Port} is already in use. Choose another with --http-port."
            : $"Cannot listen on {new IPEndPoint(settings.Address, settings.Port)}: {failure.GetBaseException().Message}.",
        failure);

    /// <summary>Where the server listens, once its host has started.</summary>
    protected internal abstract Uri UrlIn(IServiceProvider container);

    /// <param name="pages">What to answer to GET and HEAD, by path.</param>
    protected abstract void Configure(
        IHostBuilder host, ServiceContext context, IReadOnlyList<Service> services, IReadOnlyDictionary<string, Func<HttpResult>> pages);
}
