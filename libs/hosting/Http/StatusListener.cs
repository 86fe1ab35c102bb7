using System.Net;
using System.Net.Sockets;
using System.Text;
using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary>The socket of a <see cref="StatusServer"/>: HTTP/1, one request to a connection.</summary>
internal sealed class StatusListener(HttpSettings settings, IReadOnlyDictionary<string, Func<HttpResult>> pages, TimeProvider time)
    : BackgroundService
{
    /// <summary>Further connections wait in the socket's backlog.</summary>
    private const int MaxConnections = 16;
    private const int MaxRequestBytes = 8192;
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(2);

    private readonly TcpListener listener = new(settings.Address, settings.Port);

    public Uri Url => new($"http://{listener.LocalEndpoint}");

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        if (settings.Address.Equals(IPAddress.IPv6Any))
        {
            listener.Server.DualMode = true;
        }

        listener.Start();
        return base.StartAsync(cancellationToken);
    }

    public override void Dispose()
    {
        base.Dispose();
        listener.Dispose();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(Enumerable.Range(0, MaxConnections).Select(_ => ServeAsync(stoppingToken)));

    private static async Task<string?> ReadHeadAsync(Stream client, CancellationToken cancel)
    {
        var (head, length) = (new byte[MaxRequestBytes], 0);
        while (length < head.Length && await client.ReadAsync(head.AsMemory(length), cancel) is > 0 and var read)
        {
            length += read;
            if (head.AsSpan(0, length).IndexOf("\r\n\r\n"u8) is >= 0 and var end)
            {
                return Encoding.ASCII.GetString(head, 0, end);
            }
        }

        return null;
    }

    private async Task ServeAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await using var client = new NetworkStream(await listener.AcceptSocketAsync(stopping), ownsSocket: true);
                using var timeout = new CancellationTokenSource(RequestTimeout, time);
                await using var onClose = stopping.Register(timeout.Cancel);
                var request = await ReadHeadAsync(client, timeout.Token) ?? "";
                var answer = AnswerTo(request.Split("\r\n"));
                var head = $"HTTP/1.1 {(int)answer.Status} {answer.Title}\r\nContent-Type: {answer.ContentType}\r\n"
                    + $"Content-Length: {answer.Body.Length}\r\nX-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n";
                var body = request.StartsWith("HEAD ", StringComparison.Ordinal) ? default : answer.Body;
                await client.WriteAsync((byte[])[.. Encoding.ASCII.GetBytes(head), .. body.Span], timeout.Token);
            }
            catch (Exception failure) when (failure is OperationCanceledException or IOException or SocketException)
            {
                // The client was too slow or has gone, or the server is closing.
            }
        }
    }

    private HttpResult AnswerTo(string[] lines)
    {
        if (lines[0].Split(' ') is not [var method, var target, "HTTP/1.0" or "HTTP/1.1"])
        {
            return HttpResult.Problem(HttpStatusCode.BadRequest, $"Send an HTTP/1 request of at most {MaxRequestBytes} bytes.");
        }

        var path = target.Split('?')[0];
        var authority = lines.FirstOrDefault(line => line.StartsWith("Host:", StringComparison.OrdinalIgnoreCase))?.Split(':', 2)[1].Trim();
        var host = Uri.TryCreate($"http://{authority}", UriKind.Absolute, out var url) ? url.Host : "";
        if (settings.RefusalOf(host) is { } refusal)
        {
            return refusal;
        }

        if (!pages.TryGetValue(path, out var page))
        {
            return HttpResult.Problem(HttpStatusCode.NotFound, $"Cannot {method} {path}.");
        }

        return method is "GET" or "HEAD" ? page() : HttpResult.Problem(HttpStatusCode.MethodNotAllowed, $"Cannot {method} {path}.");
    }
}
