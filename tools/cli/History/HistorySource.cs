using System.CommandLine;
using System.Net;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Historian;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Cli.History;

/// <summary>Where queries go: to a running historian, or to the same routes served in this process over a database.</summary>
/// <param name="fleet">The name of the fleet that must answer, or null for any.</param>
internal sealed class HistorySource(IReadOnlyList<Uri> urls, string? fleet, StoredHistory? stored = null, ServiceHost? host = null)
    : IAsyncDisposable
{
    private readonly HttpClient client = new(new SocketsHttpHandler { ConnectTimeout = TimeSpan.FromSeconds(5), UseProxy = false });

    public static async Task<HistorySource> OpenAsync(ParseResult parsed)
    {
        var location = HistoryLocation.Of(parsed);
        if (location.Database is not { } database)
        {
            return new(location.Urls, location.Fleet);
        }

        var stored = new StoredHistory(database, TimeProvider.System);
        var host = await ServiceHost.StartAsync(new(NullLoggerFactory.Instance, TimeProvider.System), WebServer.OnFreePort(), [stored]);
        return new([host.Url!], location.Fleet, stored, host);
    }

    /// <summary>The body of the answer, as it comes.</summary>
    public async Task<Stream> GetAsync(string route, IEnumerable<KeyValuePair<string, string>> query, CancellationToken cancel)
    {
        var path = $"api/{route}?{string.Join('&', query.Select(pair => $"{pair.Key}={Uri.EscapeDataString(pair.Value)}"))}";
        BadInputException? wrongFleet = null;
        foreach (var url in urls)
        {
            try
            {
                var answer = await client.GetAsync(new Uri(url, path), HttpCompletionOption.ResponseHeadersRead, cancel);
                var servedFleet = answer.Headers.TryGetValues(HistorianService.FleetHeader, out var names) ? names.First() : null;
                if (fleet is not null && servedFleet is not null && servedFleet != fleet)
                {
                    answer.Dispose();
                    wrongFleet ??= new(
                        $"{(stored is null ? $"The historian at {url}" : "That database")} holds fleet {Spelling.Quote(servedFleet)}, " +
                        $"not {Spelling.Quote(fleet)}. Give this fleet's own --url, --data or --database.");
                    continue;
                }

                return answer.IsSuccessStatusCode && servedFleet is not null
                    && answer.Content.Headers.ContentType?.MediaType is "application/json" or "text/csv"
                    ? await answer.Content.ReadAsStreamAsync(cancel)
                    : throw await RefusalAsync(url, answer, cancel);
            }
            catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
            {
                // The next address may have one.
            }
        }

        throw (Exception?)wrongFleet ?? new OperationFailedException(
            $"No historian answers at {string.Join(" or ", urls)}. Start one, give its --url, or read its files with --data.");
    }

    public async ValueTask DisposeAsync()
    {
        client.Dispose();
        await (host?.DisposeAsync() ?? ValueTask.CompletedTask);
        stored?.Dispose();
    }

    private static async Task<Exception> RefusalAsync(Uri url, HttpResponseMessage answer, CancellationToken cancel)
    {
        if (answer.StatusCode == HttpStatusCode.NotFound || answer.Content.Headers.ContentType?.MediaType != "application/problem+json")
        {
            return new OperationFailedException($"What answers at {url} is no historian (HTTP {(int)answer.StatusCode}). Use --url.");
        }

        using var problem = JsonDocument.Parse(await answer.Content.ReadAsStringAsync(cancel));
        var detail = Terminal.Plain(problem.RootElement.TryGetProperty("detail", out var text) ? $"{text}" : $"{answer.StatusCode}");
        return answer.StatusCode == HttpStatusCode.BadRequest ? new BadInputException(detail) : new OperationFailedException(detail);
    }
}
