using System.CommandLine;
using System.Net;
using System.Text.Json;
using Apportion.Contracts;
using Apportion.Historian;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Cli.History;

/// <summary>Where queries go: to a running historian, or to the same routes served in this process over a database.</summary>
internal sealed class HistorySource(IReadOnlyList<Uri> urls, StoredHistory? stored = null, ServiceHost? host = null) : IAsyncDisposable
{
    private const int DemoPort = 8080;

    private static readonly Option<string?> Url = new("--url")
    {
        Description = $"A running historian; this machine's port {HistorianCommand.DefaultPort}, then the demo's {DemoPort}, unless given.",
    };

    private readonly HttpClient client = new(new SocketsHttpHandler { ConnectTimeout = TimeSpan.FromSeconds(5), UseProxy = false });

    public static IEnumerable<Option> Options =>
        [Url, CommonOptions.HttpPort, HistorianCommand.Database, CommonOptions.Fleet, CommonOptions.Data];

    public static async Task<HistorySource> OpenAsync(ParseResult parsed)
    {
        if (parsed.GetValue(Url) is { } text)
        {
            return Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
                ? new([url])
                : throw new BadInputException($"--url takes the historian's address, as in {Local(HistorianCommand.DefaultPort)}.");
        }

        if (parsed.GetValue(CommonOptions.HttpPort) is { } port)
        {
            return new([Local(port)]);
        }

        if (DatabaseOf(parsed) is not { } database)
        {
            return new([Local(HistorianCommand.DefaultPort), Local(DemoPort)]);
        }

        var stored = new StoredHistory(database, TimeProvider.System);
        var host = await ServiceHost.StartAsync(new(NullLoggerFactory.Instance, TimeProvider.System), WebServer.OnFreePort(), [stored]);
        return new([host.Url!], stored, host);
    }

    /// <summary>The body of the answer, as it comes.</summary>
    public async Task<Stream> GetAsync(string route, IEnumerable<KeyValuePair<string, string>> query, CancellationToken cancel)
    {
        var path = $"api/{route}?{string.Join('&', query.Select(pair => $"{pair.Key}={Uri.EscapeDataString(pair.Value)}"))}";
        foreach (var url in urls)
        {
            try
            {
                var answer = await client.GetAsync(new Uri(url, path), HttpCompletionOption.ResponseHeadersRead, cancel);
                return answer.IsSuccessStatusCode && answer.Content.Headers.ContentType?.MediaType is "application/json" or "text/csv"
                    ? await answer.Content.ReadAsStreamAsync(cancel)
                    : throw await RefusalAsync(url, answer, cancel);
            }
            catch (Exception failure) when (failure is HttpRequestException or TaskCanceledException && !cancel.IsCancellationRequested)
            {
                // The next address may have one.
            }
        }

        throw new OperationFailedException(
            $"No historian answers at {string.Join(" or ", urls)}. Start one, give its --url, or read its files with --data.");
    }

    public async ValueTask DisposeAsync()
    {
        client.Dispose();
        await (host?.DisposeAsync() ?? ValueTask.CompletedTask);
        stored?.Dispose();
    }

    private static Uri Local(int port) => new($"http://127.0.0.1:{port}/");

    /// <summary>Null when no database was named, nor a fleet that has one in the usual place.</summary>
    private static string? DatabaseOf(ParseResult parsed)
    {
        var (fleet, data) = (parsed.GetValue(CommonOptions.Fleet), parsed.GetValue(CommonOptions.Data));
        if (parsed.GetValue(HistorianCommand.Database) is { } database)
        {
            return database;
        }

        if (fleet is not null)
        {
            var file = HistorianSettings.In(parsed.DataPath(), parsed.LoadFleet()).Database;
            return data is not null || File.Exists(file) ? file : null;
        }

        return data is null ? null
            : Directory.Exists(data) && Directory.GetFiles(data, "*" + HistorianSettings.FileSuffix) is [var only] ? only
            : throw new BadInputException($"{data} does not hold exactly one fleet's history. Add --fleet, or use --database.");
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
