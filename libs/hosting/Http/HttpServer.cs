using System.Net;
using System.Net.Sockets;
using Apportion.Contracts;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>The HTTP side of a host. Each kind answers <c>/healthz</c> and <c>/metrics</c>.</summary>
public abstract partial class HttpServer(HttpSettings settings) : IAsyncDisposable
{
    private readonly MetricsPage metrics = new();

    protected HttpSettings Settings => settings;

    public async ValueTask DisposeAsync()
    {
        await CloseAsync();
        metrics.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <exception cref="OperationFailedException">The port cannot be opened.</exception>
    internal async Task<Uri> StartAsync(ServiceContext context, IReadOnlyList<IService> services)
    {
        metrics.Start();
        Dictionary<string, Func<Answer>> pages = new() { ["/healthz"] = () => Answer.Health(services), ["/metrics"] = metrics.Render };
        try
        {
            var url = await OpenAsync(context, services, pages);
            LogListening(context.Logs.CreateLogger("http"), url);
            return url;
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            await DisposeAsync();
            throw new OperationFailedException(
                failure.GetBaseException() is SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse }
                    ? $"Port {settings.Port} is already in use. Choose another with --http-port."
                    : $"Cannot listen on {new IPEndPoint(settings.Address, settings.Port)}: {failure.GetBaseException().Message}.",
                failure);
        }
    }

    /// <param name="pages">What to answer to GET and HEAD, by path.</param>
    /// <returns>Where it listens.</returns>
    protected abstract Task<Uri> OpenAsync(
        ServiceContext context, IReadOnlyList<IService> services, IReadOnlyDictionary<string, Func<Answer>> pages);

    protected abstract Task CloseAsync();

    [LoggerMessage(LogLevel.Information, "Listening on {Url}")]
    private static partial void LogListening(ILogger log, Uri url);
}
