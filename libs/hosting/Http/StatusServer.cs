using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Apportion.Hosting;

/// <summary>
/// Answers <c>/healthz</c> and <c>/metrics</c> and nothing else, one request to a connection. It is for services without routes:
/// ASP.NET Core would add half to the native node's memory, even with no port open.
/// </summary>
public sealed class StatusServer(HttpSettings settings) : HttpServer(settings)
{
    /// <summary>Further connections wait in the socket's backlog.</summary>
    private const int MaxConnections = 16;
    private const int MaxRequestBytes = 8192;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly TcpListener listener = new(settings.Address, settings.Port);
    private readonly CancellationTokenSource closing = new();
    private Task serving = Task.CompletedTask;

    /// <summary>A server if there is a port.</summary>
    public static StatusServer? For(HttpSettings? settings) => settings is null ? null : new(settings);

    protected override Task<Uri> OpenAsync(
        ServiceContext context, IReadOnlyList<IService> services, IReadOnlyDictionary<string, Func<Answer>> pages)
    {
        if (Settings.Address.Equals(IPAddress.IPv6Any))
        {
            listener.Server.DualMode = true;
        }

        listener.Start();
        serving = Task.WhenAll(Enumerable.Range(0, MaxConnections).Select(_ => ServeAsync(pages, context.Time)));
        return Task.FromResult(new Uri($"http://{listener.LocalEndpoint}"));
    }

    protected override async Task CloseAsync()
    {
        await closing.CancelAsync();
        await serving;
        listener.Dispose();
    }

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

    private async Task ServeAsync(IReadOnlyDictionary<string, Func<Answer>> pages, TimeProvider time)
    {
        while (!closing.IsCancellationRequested)
        {
            try
            {
                await using var client = new NetworkStream(await listener.AcceptSocketAsync(closing.Token), ownsSocket: true);
                using var late = new CancellationTokenSource(Patience, time);
                await using var onClose = closing.Token.Register(late.Cancel);
                var request = await ReadHeadAsync(client, late.Token) ?? "";
                var answer = AnswerTo(request.Split("\r\n"), pages);
                var head = $"HTTP/1.1 {(int)answer.Status} {answer.Title}\r\nContent-Type: {answer.ContentType}\r\n"
                    + $"Content-Length: {answer.Body.Length}\r\nX-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n";
                var body = request.StartsWith("HEAD ", StringComparison.Ordinal) ? default : answer.Body;
                await client.WriteAsync((byte[])[.. Encoding.ASCII.GetBytes(head), .. body.Span], late.Token);
            }
            catch (Exception failure) when (failure is OperationCanceledException or IOException or SocketException)
            {
                // The client was too slow or has gone, or the server is closing.
            }
        }
    }

    private Answer AnswerTo(string[] lines, IReadOnlyDictionary<string, Func<Answer>> pages)
    {
        if (lines[0].Split(' ') is not [var method, var target, "HTTP/1.0" or "HTTP/1.1"])
        {
            return Answer.Problem(HttpStatusCode.BadRequest, $"Send an HTTP/1 request of at most {MaxRequestBytes} bytes.");
        }

        var path = target.Split('?')[0];
        var authority = lines.FirstOrDefault(line => line.StartsWith("Host:", StringComparison.OrdinalIgnoreCase))?.Split(':', 2)[1].Trim();
        var host = Uri.TryCreate($"http://{authority}", UriKind.Absolute, out var url) ? url.Host : "";
        return Settings.RefusalOf(host) is { } refusal ? refusal
            : !pages.TryGetValue(path, out var page) ? Answer.Problem(HttpStatusCode.NotFound, $"Cannot {method} {path}.")
            : method is "GET" or "HEAD" ? page()
            : Answer.Problem(HttpStatusCode.MethodNotAllowed, $"Cannot {method} {path}.");
    }
}
