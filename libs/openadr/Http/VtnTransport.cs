using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Polly;
using Polly.Timeout;

namespace Apportion.OpenAdr.Http;

/// <summary>Sends a request within limits of time and size, tries again where that may help, and waits as the server asks.</summary>
internal sealed class VtnTransport : IDisposable
{
    private const int MaxAnswerBytes = 8 * 1024 * 1024;
    private const int Retries = 2;

    private static readonly TimeSpan AttemptTimeout = TimeSpan.FromSeconds(10);

    /// <summary>A request waits this long for a <c>Retry-After</c> to pass. Beyond it, it fails, so that the pause is seen.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan LongestPause = TimeSpan.FromHours(1);

    private readonly HttpClient http;
    private readonly TimeProvider time;
    private readonly ResiliencePipeline<Answer> retry;
    private readonly ResiliencePipeline timeout;
    private long pausedAt;
    private TimeSpan pause;

    /// <exception cref="BadInputException">The file of authorities cannot be read.</exception>
    public VtnTransport(OpenAdrSpec spec, TimeProvider time)
    {
        this.time = time;

        // A redirect could lead the secret or the token to another host.
        var handler = new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !OpenAdrSpec.IsLoopback(spec.Url),
            PooledConnectionLifetime = TimeSpan.FromMinutes(15),
            SslOptions = { CertificateChainPolicy = spec.CaFile is { } file ? Trusting(file) : null },
        };
        http = new HttpClient(handler) { MaxResponseContentBufferSize = MaxAnswerBytes, Timeout = Timeout.InfiniteTimeSpan };
        http.DefaultRequestHeaders.Accept.Add(new("application/json"));
        timeout = new ResiliencePipelineBuilder { TimeProvider = time }.AddTimeout(AttemptTimeout).Build();
        retry = new ResiliencePipelineBuilder<Answer> { TimeProvider = time }
            .AddRetry(new()
            {
                MaxRetryAttempts = Retries,
                Delay = TimeSpan.FromSeconds(0.5),
                BackoffType = DelayBackoffType.Exponential,
                UseJitter = true,
                ShouldHandle = new PredicateBuilder<Answer>()
                    .Handle<HttpRequestException>()
                    .Handle<TimeoutRejectedException>()
                    .HandleResult(answer => answer.IsTransient),
            })
            .Build();
    }

    /// <param name="newRequest">Is called for each attempt.</param>
    /// <exception cref="VtnException">There was no answer.</exception>
    public async Task<Answer> SendAsync(Func<HttpRequestMessage> newRequest, CancellationToken cancel)
    {
        try
        {
            return await retry.ExecuteAsync(token => AttemptAsync(newRequest, token), cancel);
        }
        catch (TimeoutRejectedException)
        {
            throw new VtnException($"it gave no answer within {AttemptTimeout.TotalSeconds} s");
        }
        catch (HttpRequestException error)
        {
            throw new VtnException(Describe(error));
        }
    }

    public void Dispose() => http.Dispose();

    private static X509ChainPolicy Trusting(string file)
    {
        var policy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
        try
        {
            policy.CustomTrustStore.ImportFromPemFile(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new BadInputException($"Cannot read the ca_file of openadr: {error.Message}", error);
        }

        return policy.CustomTrustStore.Count > 0 ? policy : throw new BadInputException($"{file} holds no certificate in PEM form.");
    }

    /// <summary>The exception's own message may quote what the server sent.</summary>
    private static string Describe(HttpRequestException error) => error.HttpRequestError switch
    {
        HttpRequestError.NameResolutionError => "its name is unknown",
        HttpRequestError.SecureConnectionError => "TLS failed. Its certificate must be current, for its name, and from a trusted authority",
        HttpRequestError.ConfigurationLimitExceeded => $"its answer is larger than {MaxAnswerBytes / 1024 / 1024} MiB",
        _ when error.InnerException is SocketException socket => $"the connection failed ({socket.SocketErrorCode})",
        _ => $"the exchange broke off ({error.HttpRequestError})",
    };

    private async ValueTask<Answer> AttemptAsync(Func<HttpRequestMessage> newRequest, CancellationToken cancel)
    {
        var wait = pause - time.GetElapsedTime(pausedAt);
        if (wait > LongestWait)
        {
            throw new VtnException($"it asked for a pause of {pause.TotalSeconds:F0} s");
        }

        if (wait > TimeSpan.Zero)
        {
            await Task.Delay(wait, time, cancel);
        }

        using var request = newRequest();
        using var response = await timeout.ExecuteAsync(async token => await http.SendAsync(request, token), cancel);
        if (!response.IsSuccessStatusCode && response.Headers.RetryAfter is { } after)
        {
            var asked = after.Delta ?? (after.Date - (response.Headers.Date ?? time.GetUtcNow())) ?? TimeSpan.Zero;
            pause = asked < LongestPause ? asked : LongestPause;
            pausedAt = time.GetTimestamp();
        }

        return new Answer(response.StatusCode, await response.Content.ReadAsByteArrayAsync(cancel));
    }

    internal sealed record Answer(HttpStatusCode Status, byte[] Body)
    {
        public bool IsSuccess => (int)Status is >= 200 and < 300;

        public bool IsTransient => Status is HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests || (int)Status >= 500;
    }
}
