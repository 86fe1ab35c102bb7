using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.OpenAdr.Events;
using Apportion.OpenAdr.Reports;
using Answer = Apportion.OpenAdr.Http.VtnTransport.Answer;

namespace Apportion.OpenAdr.Http;

/// <summary>The requests that a VEN makes of an OpenADR 3.0 or 3.1 server. It takes one call at a time.</summary>
/// <param name="readSecret">Is called for each token, so that a secret can be replaced without a restart.</param>
public sealed class VtnClient(OpenAdrSpec spec, Func<string> readSecret, TimeProvider time) : IDisposable
{
    /// <summary>The most that the standard lets a client ask for.</summary>
    private const int PageSize = 50;

    private const long MaxQueryBytes = 32 * 1024 * 1024;

    /// <summary>A token is renewed when this share of its life has passed.</summary>
    private const double TokenUse = 0.9;

    private readonly VtnTransport transport = new(spec, time);
    private OpenAdrVersion? version = spec.Version;
    private Uri? tokenUrl = spec.TokenUrl;
    private (string Text, long IssuedAt, double LifeSeconds)? token;
    private HashSet<string> lastListed = [];

    /// <exception cref="VtnException">Nothing is known from this poll.</exception>
    public async Task<Listing> PollAsync(CancellationToken cancel)
    {
        var listing = await ReadQueriesAsync(cancel);

        // When an event is deleted between two pages, another slips from the second to the first and is missed. So look twice.
        if (listing.IsWhole && !lastListed.All(listing.Events.ContainsKey))
        {
            listing = Merge(listing, await ReadQueriesAsync(cancel));
        }

        lastListed = [.. listing.Events.Keys];
        return listing;
    }

    /// <exception cref="VtnException">The server does not have the report.</exception>
    public async Task SendAsync(VenReport report, CancellationToken cancel)
    {
        if (version is null)
        {
            await DiscoverAsync(cancel);
        }

        var body = Encoding.UTF8.GetBytes(report.Encode(version!.Value));
        var answer = await SendAuthorizedAsync(HttpMethod.Post, "reports", body, cancel);

        // A conflict says that it has this report already, as after an answer that was lost.
        if (!answer.IsSuccess && answer.Status != HttpStatusCode.Conflict)
        {
            var isRejection = !answer.IsTransient && answer.Status != HttpStatusCode.Unauthorized;
            throw new VtnException($"POST /reports gave status {(int)answer.Status}", answer.Status) { IsRejection = isRejection };
        }
    }

    public void Dispose() => transport.Dispose();

    private static JsonElement Parse(Answer answer, string request, JsonValueKind kind)
    {
        if (!answer.IsSuccess)
        {
            throw new VtnException($"{request} gave status {(int)answer.Status}", answer.Status);
        }

        return Listing.TryParse(answer.Body, out var json) && json.ValueKind == kind
            ? json
            : throw new VtnException($"the answer to {request} is not the JSON of OpenADR 3");
    }

    private static string? TextOf(JsonElement json, string name) =>
        json.Field(name) is { ValueKind: JsonValueKind.String } text ? text.GetString() : null;

    private static Listing Merge(Listing earlier, Listing later) =>
        new(later.Events.UnionBy(earlier.Events, listed => listed.Key).ToDictionary(), earlier.IsWhole && later.IsWhole);

    /// <summary>A server of 3.1 may show an event that has targets only to a query that names one, and the others only to none.</summary>
    private async Task<Listing> ReadQueriesAsync(CancellationToken cancel)
    {
        if (version is null && spec.Targets.Count > 0)
        {
            await DiscoverAsync(cancel);
        }

        var program = spec.ProgramId is { } id ? $"programID={Uri.EscapeDataString(id)}&" : "";
        var listing = await ReadPagesAsync(program, cancel);
        foreach (var target in version == OpenAdrVersion.V31 ? spec.Targets : [])
        {
            listing = Merge(listing, await ReadPagesAsync($"{program}targets={Uri.EscapeDataString(target)}&", cancel));
        }

        return listing;
    }

    /// <summary>A server may give fewer events than were asked for and still have more, so only a page with no more is the last.</summary>
    private async Task<Listing> ReadPagesAsync(string filter, CancellationToken cancel)
    {
        var events = new Dictionary<string, JsonElement>();
        var skip = 0;
        var wasShort = false;
        long bytes = 0;
        while (skip < EventList.Capacity && bytes < MaxQueryBytes)
        {
            var answer = await SendAuthorizedAsync(HttpMethod.Get, $"events?{filter}skip={skip}&limit={PageSize}", body: null, cancel);

            // An event without an id, or one that came twice, may stand where another should have been.
            var isSound = events.Count == skip;
            if (wasShort && answer.Status is HttpStatusCode.BadRequest or HttpStatusCode.NotFound)
            {
                return new Listing(events, IsWhole: isSound);
            }

            var page = Parse(answer, "GET /events", JsonValueKind.Array);
            var countBefore = events.Count;
            foreach (var json in page.EnumerateArray())
            {
                if (EventReader.IdOf(json) is { } eventId)
                {
                    events[eventId] = json;
                }
            }

            // A server that ignores skip repeats its page. If that page is full, there may be more than it shows.
            var length = page.GetArrayLength();
            if (events.Count == countBefore)
            {
                var isRepeat = wasShort && page.EnumerateArray().All(json => EventReader.IdOf(json) is not null);
                return new Listing(events, IsWhole: isSound && (length == 0 || isRepeat));
            }

            skip += length;
            wasShort = length < PageSize;
            bytes += answer.Body.Length;
        }

        return new Listing(events, IsWhole: false);
    }

    private async Task<Answer> SendAuthorizedAsync(HttpMethod method, string path, byte[]? body, CancellationToken cancel)
    {
        var answer = await AttemptAsync();

        // 3.0 has no 401, and answers a token that has expired with 403.
        if (answer.Status is HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden)
        {
            token = null;
            answer = await AttemptAsync();
        }

        return answer;

        async Task<Answer> AttemptAsync()
        {
            var bearer = new AuthenticationHeaderValue("Bearer", await TokenAsync(cancel));
            return await transport.SendAsync(
                () => new HttpRequestMessage(method, new Uri(spec.Url, path))
                {
                    Headers = { Authorization = bearer },
                    Content = body is null ? null : new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } },
                },
                cancel);
        }
    }

    private async Task<string> TokenAsync(CancellationToken cancel)
    {
        if (token is { } held && time.GetElapsedTime(held.IssuedAt).TotalSeconds < TokenUse * held.LifeSeconds)
        {
            return held.Text;
        }

        if (tokenUrl is null)
        {
            await DiscoverAsync(cancel);
        }

        var askedAt = time.GetTimestamp();
        var form = Credentials();
        var answer = await transport.SendAsync(() => new(HttpMethod.Post, tokenUrl) { Content = new FormUrlEncodedContent(form) }, cancel);
        if (answer.Status is HttpStatusCode.BadRequest or HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden)
        {
            throw new VtnException($"it refused the client_id, the secret or the scope (status {(int)answer.Status})", answer.Status);
        }

        var json = Parse(answer, "the request for a token", JsonValueKind.Object);
        if (TextOf(json, "access_token") is not { Length: > 0 } text || !text.All(letter => letter is > ' ' and <= '~'))
        {
            throw new VtnException("its answer to the request for a token holds none");
        }

        var life = json.Field("expires_in") is { ValueKind: JsonValueKind.Number } seconds ? seconds.GetDouble() : double.MaxValue;
        token = (text, askedAt, life);
        return text;
    }

    private Dictionary<string, string> Credentials()
    {
        var form = new Dictionary<string, string> { ["grant_type"] = "client_credentials", ["client_id"] = spec.ClientId };
        try
        {
            form["client_secret"] = readSecret();
        }
        catch (BadInputException error)
        {
            throw new VtnException(error.Message.TrimEnd('.'));
        }

        if (spec.Scope is { } scope)
        {
            form["scope"] = scope;
        }

        return form;
    }

    /// <summary>A server of 3.1 names its token endpoint at <c>/auth/server</c>. One of 3.0 has no such route.</summary>
    private async Task DiscoverAsync(CancellationToken cancel)
    {
        var answer = version == OpenAdrVersion.V30
            ? null
            : await transport.SendAsync(() => new(HttpMethod.Get, new Uri(spec.Url, "auth/server")), cancel);
        if (answer is null || (!answer.IsTransient && (int)answer.Status >= 400))
        {
            version ??= OpenAdrVersion.V30;
            tokenUrl ??= new Uri(spec.Url, "auth/token");
            return;
        }

        var named = TextOf(Parse(answer, "GET /auth/server", JsonValueKind.Object), "tokenURL");
        version = OpenAdrVersion.V31;
        tokenUrl ??= named is not null && Uri.TryCreate(spec.Url, named, out var url) && MayHaveSecret(url)
            ? url
            : throw new VtnException("GET /auth/server names no https address for tokens. Give token_url");
    }

    /// <summary>Only a server that is itself reached without TLS, and so on this machine, may name another such address.</summary>
    private bool MayHaveSecret(Uri url) =>
        url.Scheme == Uri.UriSchemeHttps || (spec.Url.Scheme == Uri.UriSchemeHttp && OpenAdrSpec.IsPrivate(url));
}
