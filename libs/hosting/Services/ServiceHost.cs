using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary>Runs services in this process until a signal stops them or one fails. Without a port it starts no web server.</summary>
public sealed class ServiceHost : IAsyncDisposable
{
    private static readonly TimeSpan RequestsDrainFor = TimeSpan.FromSeconds(0.5);

    private readonly IHost host;
    private readonly IHostApplicationLifetime lifetime;

    private ServiceHost(IHost host, Uri? url, IReadOnlyList<IService> services)
    {
        (this.host, Url) = (host, url);
        lifetime = host.Services.GetRequiredService<IHostApplicationLifetime>();
        Completion = Task.WhenAll(services.Select(service => Task.Run(() => RunAsync(service))));
    }

    /// <summary>Where HTTP is served, or null.</summary>
    public Uri? Url { get; }

    /// <summary>Completes when every service has ended, with the exception of one that failed.</summary>
    public Task Completion { get; }

    /// <summary>Cancelled by SIGTERM, Ctrl-C, <see cref="Stop"/> or a service's failure.</summary>
    public CancellationToken Stopping => lifetime.ApplicationStopping;

    /// <summary>The whole life of a service's process. Returns its exit code.</summary>
    public static async Task<int> RunAsync(HttpSettings? http, Func<ServiceContext, IService> create, CancellationToken cancel)
    {
        var context = ServiceContext.Console();
        using var logs = context.Logs;
        await using var host = await StartAsync(context, http, [create(context)]);
        await using var stopOnCancel = cancel.Register(host.Stop);
        await host.Completion;
        return ExitCodes.Done;
    }

    /// <summary>Opens the port, and only then starts the services, so that a busy port disturbs no fleet.</summary>
    /// <exception cref="Contracts.OperationFailedException">The port cannot be opened.</exception>
    public static async Task<ServiceHost> StartAsync(ServiceContext context, HttpSettings? http, IReadOnlyList<IService> services)
    {
        if (http is not null)
        {
            var (server, url) = await WebServer.StartAsync(context, http, services, AddEssentials);
            return new(server, url, services);
        }

        var builder = Host.CreateEmptyApplicationBuilder(new());
        AddEssentials(builder.Services);
        var host = builder.Build();
        await host.StartAsync();
        return new(host, null, services);

        void AddEssentials(IServiceCollection essentials) => essentials
            .AddSystemd()
            .AddSingleton(context.Logs)
            .AddSingleton(context.Time)
            .Configure<HostOptions>(options => options.ShutdownTimeout = RequestsDrainFor);
    }

    public void Stop() => lifetime.StopApplication();

    public async ValueTask DisposeAsync()
    {
        Stop();
        await Completion.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await host.StopAsync();
        host.Dispose();
    }

    private async Task RunAsync(IService service)
    {
        try
        {
            await service.RunAsync(Stopping);
        }
        catch (OperationCanceledException) when (Stopping.IsCancellationRequested)
        {
            // It was asked to.
        }
        catch
        {
            Stop();
            throw;
        }
    }
}
