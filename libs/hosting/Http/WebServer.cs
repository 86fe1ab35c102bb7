using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Metrics;

namespace Apportion.Hosting;

/// <summary>The HTTP side of a host: the guard, errors, health, metrics and the services' own routes.</summary>
internal static partial class WebServer
{
    private const int MaxConnections = 512;

    public static async Task<(IHost Server, Uri Url)> StartAsync(
        ServiceContext context, HttpSettings settings, IReadOnlyList<IService> services, Action<IServiceCollection> addEssentials)
    {
        var app = Build(settings, services, addEssentials);
        var log = context.Logs.CreateLogger("http");
        app.Use((http, next) => ExplainFailuresAsync(http, next, log));
        app.Use(new PowerGuard(settings).InvokeAsync);
        app.UseOpenTelemetryPrometheusScrapingEndpoint();
        app.MapMethods("/healthz", [HttpMethods.Get, HttpMethods.Head], http => HealthRoute.AnswerAsync(http, services));
        foreach (var service in services)
        {
            service.MapRoutes(app);
        }

        try
        {
            await app.StartAsync();
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            await app.DisposeAsync();
            throw new OperationFailedException(
                failure.InnerException is AddressInUseException
                    ? $"Port {settings.Port} is already in use. Choose another with --http-port."
                    : $"Cannot listen on {new IPEndPoint(settings.Address, settings.Port)}: {failure.GetBaseException().Message}.",
                failure);
        }

        var url = new Uri(app.Urls.First());
        LogListening(log, url);
        if (settings.Token is null && !IPAddress.IsLoopback(settings.Address))
        {
            LogReadOnly(log);
        }

        return (app, url);
    }

    private static WebApplication Build(HttpSettings settings, IReadOnlyList<IService> services, Action<IServiceCollection> addEssentials)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = Limits.PayloadBytes;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Listen(settings.Address, settings.Port);
        });
        addEssentials(builder.Services);
        builder.Services.AddRoutingCore().AddProblemDetails(
            options => options.CustomizeProblemDetails = problem => problem.ProblemDetails.Extensions.Clear());
        builder.Services.ConfigureHttpJsonOptions(json =>
        {
            json.SerializerOptions.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower;
            json.SerializerOptions.TypeInfoResolverChain.Insert(0, Json.Options.TypeInfoResolver!);
            foreach (var converter in Json.Options.Converters)
            {
                json.SerializerOptions.Converters.Add(converter);
            }
        });
        builder.Services.AddSingleton(_ => Sdk.CreateMeterProviderBuilder()
            .AddMeter(ServiceContext.Meter.Name, "System.Runtime")
            .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0)
            .Build());
        foreach (var service in services)
        {
            service.AddHttpServices(builder.Services);
        }

        return builder.Build();
    }

    private static async Task ExplainFailuresAsync(HttpContext http, RequestDelegate next, ILogger log)
    {
        http.Response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            await next(http);
            if (http.Response is { HasStarted: false, ContentType: null, StatusCode: >= 400 and var status })
            {
                await Problem.WriteAsync(http, status, $"Cannot {http.Request.Method} {http.Request.Path}.");
            }
        }
        catch (Exception failure) when (!http.Response.HasStarted && !http.RequestAborted.IsCancellationRequested)
        {
            var (status, detail) = failure switch
            {
                BadInputException => (StatusCodes.Status400BadRequest, failure.Message),
                BadHttpRequestException bad => (bad.StatusCode, failure.Message),
                OperationFailedException => (StatusCodes.Status503ServiceUnavailable, failure.Message),
                _ => (StatusCodes.Status500InternalServerError, "The service failed. Its log says why."),
            };
            if (status == StatusCodes.Status500InternalServerError)
            {
                LogFailure(log, http.Request.Path, failure);
            }

            http.Response.Headers.Remove("Content-Disposition");
            await Problem.WriteAsync(http, status, detail);
        }
    }

    [LoggerMessage(LogLevel.Information, "Listening on {Url}")]
    private static partial void LogListening(ILogger log, Uri url);

    [LoggerMessage(LogLevel.Warning, "The port is open to the network and APPORTION_TOKEN is not set, so it is read-only.")]
    private static partial void LogReadOnly(ILogger log);

    [LoggerMessage(LogLevel.Error, "A request for {Path} failed.")]
    private static partial void LogFailure(ILogger log, PathString path, Exception failure);
}
