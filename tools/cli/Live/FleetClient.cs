using System.CommandLine;
using System.Threading.Channels;
using Apportion.Cli.Fleets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Cli.Live;

/// <summary>The connection to a running fleet's site broker, for a command that runs once.</summary>
internal sealed class FleetClient : IAsyncDisposable
{
    private const int InboxCapacity = 4 * Limits.Nodes;

    private readonly Channel<Incoming> inbox = Channel.CreateBounded<Incoming>(InboxCapacity);
    private readonly BrokerConnection connection;
    private readonly TimeSpan timeout;
    private readonly string[] subscriptions;

    private FleetClient(Fleet fleet, TimeSpan timeout, Func<Topics, string[]> filters)
    {
        Fleet = fleet;
        Topics = new Topics(fleet.Name);
        this.timeout = timeout;
        subscriptions = filters(Topics);
        var settings = new ConnectionSettings(fleet.Broker, ClientIds.Of(fleet.Name, "cli", $"{Guid.NewGuid():N}"))
        {
            Subscriptions = subscriptions,
            Received = message => inbox.Writer.TryWrite(message),
            Refused = refusal => inbox.Writer.TryComplete(new OperationFailedException($"{refusal} Nothing was changed.")),
        };
        settings = timeout > settings.ConnectTimeout ? settings with { ConnectTimeout = timeout } : settings;
        connection = new(settings, NullLogger.Instance, TimeProvider.System);
    }

    public static Option<double?> Timeout { get; } =
        NumberOption.Seconds("--timeout", 0.1, 3600, "How long to wait for an answer; 5 unless given.");

    public Fleet Fleet { get; }

    public Topics Topics { get; }

    /// <summary>What to tell a user whom the aggregator did not answer.</summary>
    /// <remarks>Mosquitto grants a subscription that it denies, and delivers nothing, so that cause can only be suggested.</remarks>
    public string NoAggregatorMessage => connection.Features is { RetainsMessages: false }
        ? $"The broker at {Fleet.Broker} does not support retained messages, so no aggregator or node can run on it."
        : $"No aggregator of fleet '{Fleet.Name}' answers on {Fleet.Broker}. Start it with 'apportion aggregator'. "
            + $"If it runs, check that the broker's access rules let this client read {subscriptions[0]}."
            + (connection.Problem is { } problem ? $" {problem}" : "");

    /// <exception cref="OperationFailedException">The broker cannot be reached.</exception>
    public static async Task<FleetClient> ConnectAsync(ParseResult parsed, Func<Topics, string[]> filters, CancellationToken cancel)
    {
        var fleet = parsed.LoadFleetOrPaper();
        var client = new FleetClient(
            fleet with { Broker = parsed.BrokerOr(fleet.Broker) }, TimeSpan.FromSeconds(parsed.GetValue(Timeout) ?? 5), filters);
        try
        {
            await client.connection.EnsureConnectedAsync(cancel);
            return client;
        }
        catch
        {
            await client.DisposeAsync();
            throw;
        }
    }

    public void Publish(Publication publication) => connection.Publish(publication);

    /// <summary>Hands over messages until <paramref name="isDone"/> says so or the time is up.</summary>
    /// <exception cref="OperationFailedException">The broker refused what was published.</exception>
    public async Task ListenAsync(Func<Incoming, bool> isDone, CancellationToken cancel)
    {
        using var timer = TimeProvider.System.CreateTimer(
            _ => inbox.Writer.TryComplete(), null, timeout, System.Threading.Timeout.InfiniteTimeSpan);
        await inbox.Reader.ReadAllAsync(cancel).AnyAsync(isDone, cancel);
    }

    public async ValueTask DisposeAsync()
    {
        await connection.StopAsync(TimeSpan.FromSeconds(1));
        await connection.DisposeAsync();
    }
}
