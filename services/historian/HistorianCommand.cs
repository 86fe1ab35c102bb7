using System.CommandLine;
using Apportion.Contracts;
using Apportion.Historian.Queries;
using Apportion.Historian.Retention;
using Apportion.Hosting;
using Apportion.Web;

namespace Apportion.Historian;

/// <summary><c>apportion historian</c>.</summary>
public static class HistorianCommand
{
    public const int DefaultPort = 8081;

    private static readonly RetentionPolicy Defaults = new();

    private static readonly Option<string?> Aggregator = new("--aggregator")
    {
        Description = "The aggregator's HTTP address, to serve its routes, such as /api/fleet, on this port too.",
        HelpName = "url",
    };

    private static readonly Option<bool> TrustClock = new("--trust-clock")
    {
        Description = "This machine's clock is right now: move all history that a wrong clock put after the present to before it.",
    };

    private static readonly Option<string?> KeepRaw = Keep("--keep-raw", "samples and cycles", Defaults.Raw);
    private static readonly Option<string?> KeepMinutes = Keep("--keep-minutes", "one-minute roll-ups and events", Defaults.Minutes);
    private static readonly Option<string?> KeepQuarters = Keep("--keep-quarters", "fifteen-minute roll-ups", Defaults.Quarters);

    public static Option<string?> Database { get; } = new("--database")
    {
        Description = "postgresql://user:password@host/name, or an SQLite file; a file in the data directory unless given.",
        HelpName = "url",
    };

    public static Command Create()
    {
        var command = new Command("historian", $"Store what the fleet reports, and serve queries and the dashboard on port {DefaultPort}.")
        {
            CommonOptions.Fleet, CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost, CommonOptions.Data,
            Database, Aggregator, KeepRaw, KeepMinutes, KeepQuarters, TrustClock, ConsoleLogging.Level, ConsoleLogging.Format,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var fleet = parsed.LoadFleet();
        fleet = fleet with { Broker = parsed.BrokerOr(fleet.Broker) };
        var (http, retention, aggregator) = (parsed.Http(DefaultPort), RetentionOf(parsed), AggregatorOf(parsed));
        var place = parsed.GetValue(Database) is { } database ? new(database) : HistorianSettings.In(parsed.DataDirectory(), fleet);
        var settings = place with { Retention = retention, Aggregator = aggregator, TrustClock = parsed.GetValue(TrustClock) };

        return ServiceHost.RunAsync(parsed, WebServer.For(http), context => new HistorianService(fleet, settings, context), cancel);
    }

    private static Option<string?> Keep(string name, string what, TimeSpan usually) =>
        new(name) { Description = $"How long to keep {what}; {usually.TotalDays}d unless given.", HelpName = "age" };

    /// <summary>Keeping a fine form for longer carries the coarser ones along, unless they are given too.</summary>
    private static RetentionPolicy RetentionOf(ParseResult parsed)
    {
        var raw = Age(KeepRaw) ?? Defaults.Raw;
        var minutes = Age(KeepMinutes) ?? (raw > Defaults.Minutes ? raw : Defaults.Minutes);
        var quarters = Age(KeepQuarters) ?? (minutes > Defaults.Quarters ? minutes : Defaults.Quarters);
        return new() { Raw = raw, Minutes = minutes, Quarters = quarters };

        TimeSpan? Age(Option<string?> option) =>
            parsed.GetValue(option) is { } text ? TimeSpan.FromMilliseconds(TimeText.LengthMs(option.Name, text)) : null;
    }

    private static Uri? AggregatorOf(ParseResult parsed) => parsed.GetValue(Aggregator) switch
    {
        null => null,
        var text when Uri.TryCreate(text.TrimEnd('/') + "/", UriKind.Absolute, out var url) && url.Scheme is "http" or "https" => url,
        _ => throw new BadInputException("--aggregator takes the aggregator's HTTP address, as in http://127.0.0.1:8082."),
    };
}
