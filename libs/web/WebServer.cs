using System.Net;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Web;

/// <summary>Serves the routes of each <see cref="IWebService"/> behind the guard, and gives every error as problem details.</summary>
public sealed partial class WebServer(HttpSettings settings) : HttpServer(settings)
{
    private const int MaxConnections = 512;
    private static readonly TimeSpan RequestsDrainFor = TimeSpan.FromSeconds(0.5);

    private WebApplication? app;

    /// <summary>A server if there is a port.</summary>
    public static WebServer? For(HttpSettings? settings) => settings is null ? null : new(settings);

    /// <summary>A server on any free port of loopback.</summary>
    public static WebServer OnFreePort() => new(new(0));

    protected override async Task<Uri> OpenAsync(
        ServiceContext context, IReadOnlyList<IService> services, IReadOnlyDictionary<string, Func<Answer>> pages)
    {
        var (routed, log) = (services.OfType<IWebService>().ToList(), context.Logs.CreateLogger("http"));
        app = Build(context, routed);
        app.Use((http, next) => ExplainFailuresAsync(http, next, log));
        app.Use(new PowerGuard(Settings).InvokeAsync);
        foreach (var (path, page) in pages)
        {
            app.MapMethods(path, [HttpMethods.Get, HttpMethods.Head], http => http.AnswerAsync(page()));
        }

        routed.ForEach(service => service.MapRoutes(app));
        await app.StartAsync();
        if (Settings.Token is null && !IPAddress.IsLoopback(Settings.Address))
        {
            LogReadOnly(log);
        }

        return new(app.Urls.First());
    }

    protected override async Task CloseAsync()
    {
        if (Interlocked.Exchange(ref app, null) is { } open)
        {
            await open.StopAsync();
            await open.DisposeAsync();
        }
    }

    private WebApplication Build(ServiceContext context, List<IWebService> services)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = Limits.PayloadBytes;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Listen(Settings.Address, Settings.Port);
        });
        new FrameworkLogs(context.Logs).AddTo(builder.Logging);
        builder.Services.AddSingleton(context.Time);
        builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = RequestsDrainFor);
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
        services.ForEach(service => service.AddHttpServices(builder.Services));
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
                await http.AnswerAsync(Answer.Problem((HttpStatusCode)status, $"Cannot {http.Request.Method} {http.Request.Path}."));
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
            await http.AnswerAsync(Answer.Problem(status, detail));
        }
    }

    [LoggerMessage(LogLevel.Warning, "The port is open to the network and APPORTION_TOKEN is not set, so it is read-only.")]
    private static partial void LogReadOnly(ILogger log);

    [LoggerMessage(LogLevel.Error, "A request for {Path} failed.")]
    private static partial void LogFailure(ILogger log, PathString path, Exception failure);
}
