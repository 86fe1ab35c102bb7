using System.Net.Sockets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Http;

/// <summary>Asks a device's web server. An answer has a limit of size and of time, and no proxy or redirect leads elsewhere.</summary>
internal sealed class DeviceHttpClient(TimeSpan timeout, TimeProvider time) : IAsyncDisposable
{
    private readonly HttpClient client = new(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false, UseCookies = false })
    {
        MaxResponseContentBufferSize = Limits.PayloadBytes,
        Timeout = Timeout.InfiniteTimeSpan,
    };

    /// <returns>The body of an answer that reports success.</returns>
    /// <exception cref="IOException">There was no such answer.</exception>
    public async Task<byte[]> SendAsync(HttpMethod method, string url, HttpContent? body, CancellationToken cancel)
    {
        var device = $"The device at {HttpUrl.Describe(url)}";
        using var deadline = new CancellationTokenSource(timeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, deadline.Token);
        using var request = new HttpRequestMessage(method, url) { Content = body };
        try
        {
            using var answer = await client.SendAsync(request, either.Token);
            return answer.IsSuccessStatusCode
                ? await answer.Content.ReadAsByteArrayAsync(either.Token)
                : throw new IOException($"{device} answers {method} with status {(int)answer.StatusCode}.");
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new IOException($"{device} does not answer within {timeout.TotalSeconds} s.");
        }
        catch (HttpRequestException error)
        {
            throw new IOException($"{device} {Describe(error)}.", error);
        }
    }

    public ValueTask DisposeAsync()
    {
        client.Dispose();
        return ValueTask.CompletedTask;
    }

    private static string Describe(HttpRequestException error) => error switch
    {
        { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded } => $"answers with more than {Limits.PayloadBytes / 1024} KiB",
        { HttpRequestError: HttpRequestError.SecureConnectionError } => "cannot be reached over TLS; check its certificate",
        { InnerException: SocketException cause } => $"cannot be reached: {cause.Message}",
        _ => "gives no complete HTTP answer",
    };
}
