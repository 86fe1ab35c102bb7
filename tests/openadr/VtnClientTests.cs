using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Apportion.Contracts.Fleets;
using Apportion.OpenAdr.Http;
using Apportion.Testing;
using Microsoft.Extensions.Time.Testing;
using static Apportion.OpenAdr.Tests.Events;

namespace Apportion.OpenAdr.Tests;

/// <summary>The client against a real HTTP server on loopback. Its clock moves only when a test moves it.</summary>
public sealed class VtnClientTests : IAsyncLifetime
{
    private readonly FakeTimeProvider time = new();
    private StubVtn server = null!;
    private VtnClient client = null!;

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    private int TokensAsked => server.Requests.Count(request => request == "/auth/token");

    public async ValueTask InitializeAsync()
    {
        server = await StubVtn.StartAsync();
        server.Events = [.. Enumerable.Range(0, 120).Select(id => Of($"e{id}", Now, "PT1H", [-1]))];
        client = new VtnClient(server.Spec, () => StubVtn.Secret, time);
    }

    [Fact]
    public async Task A_hundred_and_twenty_events_come_over_three_pages()
    {
        var listing = await client.PollAsync(Cancel);

        Assert.Equal((120, true), (listing.Events.Count, listing.IsWhole));
        int[] skips = [0, 50, 100, 120];
        var pages = skips.Select(skip => $"/events?programID=44&skip={skip}&limit=50");
        Assert.Equal(["/auth/server", "/auth/token", .. pages], server.Requests);
    }

    [Fact]
    public async Task A_server_with_smaller_pages_is_read_to_its_end()
    {
        server.PageSize = 20;

        var listing = await client.PollAsync(Cancel);

        Assert.Equal((120, true), (listing.Events.Count, listing.IsWhole));
    }

    [Theory]
    [InlineData(404, "", true)]
    [InlineData(200, """[{"id": "e119"}]""", true)]
    [InlineData(200, "[{}]", false)]
    public async Task A_short_page_is_the_last_if_the_server_refuses_to_go_on_or_repeats_itself(int status, string body, bool isWhole)
    {
        server.Intercept = http => http.Request.Query["skip"] == "120" ? StubVtn.SendAsync(http, status, body) : null;

        var listing = await client.PollAsync(Cancel);

        Assert.Equal((120, isWhole), (listing.Events.Count, listing.IsWhole));
    }

    [Theory]
    [InlineData(OpenAdrVersion.V31, "for-all for-east&west for-farm")]
    [InlineData(OpenAdrVersion.V30, "for-all")]
    public async Task A_server_of_3_1_is_also_asked_for_the_events_of_each_target(OpenAdrVersion version, string ids)
    {
        var spec = server.Spec with { Version = version, TokenUrl = new(server.Spec.Url, "auth/token"), Targets = ["farm", "east&west"] };
        using var targeted = new VtnClient(spec, () => StubVtn.Secret, time);
        server.Events = [];
        server.Intercept = http => http.Request.Query["skip"] == "0"
            ? StubVtn.SendAsync(http, 200, $$"""[{"id": "for-{{http.Request.Query["targets"].FirstOrDefault("all")}}"}]""")
            : null;

        var listing = await targeted.PollAsync(Cancel);

        Assert.Equal((ids, true), (string.Join(' ', listing.Events.Keys.Order(StringComparer.Ordinal)), listing.IsWhole));
    }

    [Fact]
    public async Task An_event_that_slips_between_two_pages_is_not_taken_for_cancelled()
    {
        await client.PollAsync(Cancel);
        server.Intercept = http =>
        {
            server.Events = http.Request.Query["skip"] == "50" ? server.Events[^119..] : server.Events;
            return null;
        };

        Assert.Contains("e50", (await client.PollAsync(Cancel)).Events.Keys);
    }

    [Fact]
    public async Task A_server_that_ignores_skip_gives_a_listing_that_is_not_whole()
    {
        var firstPage = $"[{string.Join(',', server.Events[..50].Select(json => json.ToJsonString()))}]";
        server.Intercept = http => http.Request.Path == "/events" ? StubVtn.SendAsync(http, 200, firstPage) : null;

        Assert.False((await client.PollAsync(Cancel)).IsWhole);
    }

    [Theory]
    [InlineData(500, "[]", "status 500")]
    [InlineData(302, "[]", "status 302")]
    [InlineData(200, "<html>", "not the JSON")]
    [InlineData(200, "{}", "not the JSON")]
    public async Task A_page_that_fails_fails_the_whole_poll(int status, string body, string problem)
    {
        server.Intercept = http => http.Request.Query["skip"] == "50" ? StubVtn.SendAsync(http, status, body) : null;

        var poll = client.PollAsync(Cancel);
        await SkipWaitsAsync(poll, TimeSpan.FromMilliseconds(50));

        Assert.Contains(problem, (await Assert.ThrowsAsync<VtnException>(() => poll)).Message);
    }

    [Fact]
    public async Task A_token_is_renewed_before_it_expires_and_when_the_server_has_ended_it_early()
    {
        await client.PollAsync(Cancel);
        await client.PollAsync(Cancel);
        Assert.Equal(1, TokensAsked);

        time.Advance(TimeSpan.FromSeconds(91));
        await client.PollAsync(Cancel);
        Assert.Equal(2, TokensAsked);

        server.ExpireToken();
        Assert.Equal(120, (await client.PollAsync(Cancel)).Events.Count);
        Assert.Equal(3, TokensAsked);
    }

    [Fact]
    public async Task A_server_that_hangs_is_given_up_and_asked_again_at_the_next_poll()
    {
        server.Intercept = http => Task.Delay(Timeout.InfiniteTimeSpan, time, http.RequestAborted);
        var poll = client.PollAsync(Cancel);
        await SkipWaitsAsync(poll, TimeSpan.FromSeconds(1));
        Assert.Contains("no answer within 10 s", (await Assert.ThrowsAsync<VtnException>(() => poll)).Message);

        server.Intercept = null;

        Assert.Equal(120, (await client.PollAsync(Cancel)).Events.Count);
    }

    [Fact]
    public async Task Retry_After_is_heeded_across_polls()
    {
        server.Intercept = http =>
        {
            http.Response.Headers.RetryAfter = "120";
            return StubVtn.SendAsync(http, 429);
        };
        var poll = client.PollAsync(Cancel);
        await SkipWaitsAsync(poll, TimeSpan.FromMilliseconds(50));
        Assert.Contains("pause of 120 s", (await Assert.ThrowsAsync<VtnException>(() => poll)).Message);
        server.Intercept = null;

        time.Advance(TimeSpan.FromSeconds(60));
        await Assert.ThrowsAsync<VtnException>(() => client.PollAsync(Cancel));
        Assert.Single(server.Requests);

        time.Advance(TimeSpan.FromSeconds(60));
        Assert.Equal(120, (await client.PollAsync(Cancel)).Events.Count);
    }

    [Fact]
    public async Task The_secret_goes_where_a_server_of_3_1_says_but_never_from_TLS_to_plain_http()
    {
        using var folder = new TempFolder();
        using var certificate = SelfSigned();
        await using var secure = await StubVtn.StartAsync(certificate);
        var plainTokens = $$"""{"tokenURL": "{{server.Spec.Url}}auth/token"}""";
        secure.Intercept = http => http.Request.Path == "/auth/server" ? StubVtn.SendAsync(http, 200, plainTokens) : null;
        await using var plain = await StubVtn.StartAsync();
        plain.Intercept = secure.Intercept;
        var trusting = secure.Spec with { CaFile = folder.Write("ca.crt", certificate.ExportCertificatePem()) };

        Assert.Contains("TLS failed", await FailureAsync(secure.Spec));
        Assert.Contains("no https address", await FailureAsync(trusting));
        Assert.Equal(0, TokensAsked);
        Assert.Null(await FailureAsync(trusting with { Version = OpenAdrVersion.V30 }));
        Assert.Null(await FailureAsync(plain.Spec));
        Assert.Equal(1, TokensAsked);
    }

    public async ValueTask DisposeAsync()
    {
        client.Dispose();
        await server.DisposeAsync();
    }

    private static X509Certificate2 SelfSigned()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=vtn", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        var now = TimeProvider.System.GetUtcNow();
        return request.CreateSelfSigned(now.AddDays(-1), now.AddDays(1));
    }

    private static async Task<string?> FailureAsync(OpenAdrSpec spec)
    {
        using var other = new VtnClient(spec, () => StubVtn.Secret, TimeProvider.System);
        return (await Record.ExceptionAsync(() => other.PollAsync(Cancel)))?.Message;
    }

    private Task SkipWaitsAsync(Task until, TimeSpan step) => Wait.UntilAsync(() =>
    {
        time.Advance(step);
        return until.IsCompleted;
    });
}
