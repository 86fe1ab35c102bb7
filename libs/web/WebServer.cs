using System.Net;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using KestrelServerOptions = Microsoft.AspNetCore.Server.Kestrel.Core.KestrelServerOptions;

namespace Apportion.Web;

/// <summary>Serves the routes of each <see cref="IHasRoutes"/> with Kestrel, and gives every error as problem details.</summary>
public sealed partial class WebServer(HttpSettings settings) : HttpServer(settings)
{
    private const int MaxConnections = 512;

    /// <summary>A server if there is a port.</summary>
    public static WebServer? For(HttpSettings? settings) => settings is null ? null : new(settings);

    /// <summary>A server on any free port of loopback.</summary>
    public static WebServer OnFreePort() => new(new(0));

    protected override Uri UrlIn(IServiceProvider container) =>
        new(container.GetRequiredService<IServer>().Features.GetRequiredFeature<IServerAddressesFeature>().Addresses.First());

    protected override void Configure(
        IHostBuilder host, ServiceContext context, IReadOnlyList<Service> services, IReadOnlyDictionary<string, Func<HttpResult>> pages)
    {
        var routed = services.OfType<IHasRoutes>().ToList();
        var log = context.Logs.CreateLogger(LogCategory);
        if (Settings.Token is null && !IPAddress.IsLoopback(Settings.Address))
        {
            LogReadOnly(log);
        }

        host.ConfigureWebHost(
            web => web.UseKestrelCore()
                .ConfigureKestrel(Listen)
                .ConfigureServices(container => AddServices(container, routed))
                .Configure(app => MapRoutes(app, routed, pages, log)),
            options => options.SuppressEnvironmentConfiguration = true);
    }

    private void Listen(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = Limits.PayloadBytes;
        kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        kestrel.Listen(Settings.Address, Settings.Port);
    }

    private static void AddServices(IServiceCollection container, List<IHasRoutes> routed)
    {
        container.AddRoutingCore();
        container.AddProblemDetails(options => options.CustomizeProblemDetails = problem => problem.ProblemDetails.Extensions.Clear());
        container.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
            json.SerializerOptions.TypeInfoResolverChain.Insert(0, Json.Options.TypeInfoResolver!);
            foreach (var converter in Json.Options.Converters)
            {
                json.SerializerOptions.Converters.Add(converter);
            }
        });
        routed.ForEach(service => service.AddHttpServices(container));
    }

    private void MapRoutes(
        IApplicationBuilder app, List<IHasRoutes> routed, IReadOnlyDictionary<string, Func<HttpResult>> pages, ILogger log)
    {
        app.Use((http, next) => ExplainFailuresAsync(http, next, log));
        app.Use(new WriteAuthorization(Settings).InvokeAsync);
        app.UseRouting();
        app.UseEndpoints(routes =>
        {
            foreach (var (path, page) in pages)
            {
                routes.MapMethods(path, [HttpMethods.Get, HttpMethods.Head], http => http.SendAsync(page()));
            }

            routed.ForEach(service => service.MapRoutes(routes));
        });
    }

    private static async Task ExplainFailuresAsync(HttpContext http, RequestDelegate next, ILogger log)
    {
        http.Response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, ContentType: null, StatusCode: >= 400 and var status })
            {
                await http.SendAsync(HttpResult.Problem((HttpStatusCode)status, $"Cannot {http.Request.Method} {http.Request.Path}."));
            }
        }
        catch (Exception failure) when (!http.Response.HasStarted && !http.RequestAborted.IsCancellationRequested)
        {
            var (status, detail) = failure switch
            {
                BadInputException => (HttpStatusCode.BadRequest, failure.Message),
                BadHttpRequestException bad => ((HttpStatusCode)bad.StatusCode, failure.Message),
                OperationFailedException => (HttpStatusCode.ServiceUnavailable, failure.Message),
                _ => (HttpStatusCode.InternalServerError, "The service failed. Its log says why."),
            };
            if (status == HttpStatusCode.InternalServerError)
            {
                LogFailure(log, http.Request.Path, failure);
            }

            http.Response.Headers.Remove("Content-Disposition");
            await http.SendAsync(HttpResult.Problem(status, detail));
        }
    }

    [LoggerMessage(LogLevel.Warning, "The port is open to the network and APPORTION_TOKEN is not set, so it is read-only.")]
    private static partial void LogReadOnly(ILogger log);

    [LoggerMessage(LogLevel.Error, "A request for {Path} failed.")]
    private static partial void LogFailure(ILogger log, PathString path, Exception failure);
}
