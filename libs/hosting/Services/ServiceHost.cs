using System.CommandLine;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>The generic host, set up with some services and their HTTP server. It runs until it is stopped or a service fails.</summary>
public sealed partial class ServiceHost : IAsyncDisposable
{
    /// <summary>How long a stop waits for HTTP requests that are under way.</summary>
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(1.5);

    private readonly IHost host;
    private readonly IHostApplicationLifetime lifetime;
    private readonly IReadOnlyList<Service> services;

    private ServiceHost(ServiceContext context, HttpServer? http, IReadOnlyList<Service> services)
    {
        this.services = services;

        // Hosted services start in this order, so that a busy port is found before any service has touched the fleet.
        var builder = new HostBuilder();
        http?.AddTo(builder, context, services);
        builder.ConfigureServices(container =>
        {
            container.AddSingleton(context.Logs).AddSingleton(context.Time);
            container.Configure<HostOptions>(options =>
            {
                options.ShutdownTimeout = ShutdownTimeout;
                options.ServicesStopConcurrently = true;
            });
            foreach (var service in services)
            {
                container.AddSingleton<IHostedService>(service);
            }

            SystemdWatchdog.AddIfNotified(container, services, context);
        });
        host = builder.Build();
        lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
    }

    /// <summary>Where HTTP is served, or null.</summary>
    public Uri? Url { get; private set; }

    /// <summary>Completes when every service has ended, with the exception of one that failed.</summary>
    public Task Completion { get; private set; } = Task.CompletedTask;

    /// <summary>Cancelled by <see cref="Stop"/>, by a signal or by a service's failure.</summary>
    public CancellationToken Stopping => lifetime.ApplicationStopping;

    /// <summary>The whole life of a service's process, with the logs that its flags ask for. Returns its exit code.</summary>
    public static async Task<int> RunAsync(
        ParseResult parsed, HttpServer? http, Func<ServiceContext, Service> create, CancellationToken cancel)
    {
        using var logs = ConsoleLogging.Create(parsed, LogLevel.Information);
        return await ConsoleLogging.LogFailureAsync(parsed, logs, async () =>
        {
            var context = new ServiceContext(logs, TimeProvider.System);
            using var service = create(context);
            await using var host = await StartAsync(context, http, [service]);
            await using var stopOnCancel = cancel.Register(host.Stop);
            await host.Completion;
        });
    }

    /// <summary>The services stay the caller's to dispose of, once the host has been.</summary>
    /// <exception cref="Contracts.OperationFailedException">The port cannot be opened.</exception>
    public static async Task<ServiceHost> StartAsync(ServiceContext context, HttpServer? http, IReadOnlyList<Service> services)
    {
        var started = new ServiceHost(context, http, services);
        try
        {
            await started.host.StartAsync();
            started.Url = http?.UrlIn(started.host.Services);
            if (started.Url is { } url)
            {
                var log = context.Logs.CreateLogger(HttpServer.LogCategory);
                LogListening(log, url);
            }
        }
        catch (OperationCanceledException) when (started.Stopping.IsCancellationRequested)
        {
            // A signal came during the start, or a service failed at once. Completion tells which.
        }
        catch (Exception failure) when (failure is IOException or SocketException && http is not null)
        {
            await started.DisposeAsync();
            throw http.ExplainListenFailure(failure);
        }

        started.Completion = started.WaitForShutdownAsync();
        return started;
    }

    public void Stop() => lifetime.StopApplication();

    public async ValueTask DisposeAsync()
    {
        Stop();
        await Completion.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ((IAsyncDisposable)host).DisposeAsync();
    }

    private async Task WaitForShutdownAsync()
    {
        await host.WaitForShutdownAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);

        // The host neither waits for a service beyond its time-out nor passes on its failure. A node must get to write its fallback.
        var all = Task.WhenAll(services.Select(service => service.ExecuteTask ?? Task.CompletedTask));
        await all.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (all.IsFaulted)
        {
            await all;
        }
    }

    [LoggerMessage(LogLevel.Information, "Listening on {Url}")]
    private static partial void LogListening(ILogger log, Uri url);
}
