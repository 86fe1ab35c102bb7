namespace Apportion.Hosting;

/// <summary>Runs services in this process until it is stopped or one of them fails.</summary>
public sealed class ServiceHost : IAsyncDisposable
{
    private readonly CancellationTokenSource stopping = new();
    private readonly HttpServer? http;

    private ServiceHost(HttpServer? http, Uri? url, IReadOnlyList<IService> services)
    {
        (this.http, Url) = (http, url);
        Completion = Task.WhenAll(services.Select(service => Task.Run(() => RunAsync(service))));
    }

    /// <summary>Where HTTP is served, or null.</summary>
    public Uri? Url { get; }

    /// <summary>Completes when every service has ended, with the exception of one that failed.</summary>
    public Task Completion { get; }

    /// <summary>Cancelled by <see cref="Stop"/> or a service's failure.</summary>
    public CancellationToken Stopping => stopping.Token;

    /// <summary>The whole life of a service's process. Returns its exit code.</summary>
    /// <param name="cancel">The command's, which SIGTERM and Ctrl-C cancel.</param>
    public static async Task<int> RunAsync(HttpServer? http, Func<ServiceContext, IService> create, CancellationToken cancel)
    {
        var context = ServiceContext.Console();
        using var logs = context.Logs;
        await using var memory = Memory.KeepLevel(context.Time);
        await using var host = await StartAsync(context, http, [create(context)]);
        await using var stopOnCancel = cancel.Register(host.Stop);
        await host.Completion;
        return ExitCodes.Done;
    }

    /// <summary>Opens the port, and only then starts the services, so that a busy port disturbs no fleet.</summary>
    /// <exception cref="Contracts.OperationFailedException">The port cannot be opened.</exception>
    public static async Task<ServiceHost> StartAsync(ServiceContext context, HttpServer? http, IReadOnlyList<IService> services) =>
        new(http, http is null ? null : await http.StartAsync(context, services), services);

    public void Stop() => stopping.Cancel();

    public async ValueTask DisposeAsync()
    {
        Stop();
        await Completion.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (http?.DisposeAsync() ?? ValueTask.CompletedTask);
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
