using System.Net;
using Apportion.Brokers.Faults;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Brokers.Relay;

/// <summary>A <see cref="BridgeRelay"/> that starts with the fleet file's faults, and follows <c>faults/set</c>.</summary>
public sealed partial class RelayService(
    Fleet fleet, IReadOnlyList<RelayRoute> routes, IPAddress address, BrokerSpec site, ServiceContext context) : Service
{
    private readonly ILogger log = context.Logs.CreateLogger("relay");
    private volatile BrokerConnection? connection;

    public override string Name => "relay";

    public override IReadOnlyList<string> Problems =>
        connection is null ? ["Starting."] : connection.Problem is { } problem ? [problem] : [];

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var faults = new FaultPlan(fleet.Faults, seed: 1, context.Time);
        await using var relay = await BridgeRelay.StartAsync(routes, address, faults, context.Time);
        LogListening(log, routes.Count, routes[0].Port, routes[^1].Port);
        NoteWhatTcpCannotDo(fleet.Faults);
        if (fleet.NodeFaults.Count > 0)
        {
            LogNoNodeFaults(log);
        }

        var settings = new ConnectionSettings(site, ClientIds.Of(fleet.Name, "relay"))
        {
            Subscriptions = [new Topics(fleet.Name).FaultsSet],
            Received = request =>
                NoteWhatTcpCannotDo([FaultRequests.Apply(faults, routes.Select(route => (route.From, route.To)), request.Payload, log)]),
        };
        await using var requests = new BrokerConnection(settings, log, context.Time);
        connection = requests;
        await Task.Delay(Timeout.InfiniteTimeSpan, context.Time, stoppingToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void NoteWhatTcpCannotDo(IEnumerable<FaultSpec?> faults)
    {
        if (faults.Any(fault => fault is { Loss: > 0 } or { Duplicate: > 0 }))
        {
            LogNoLoss(log);
        }
    }

    [LoggerMessage(LogLevel.Information, "Relaying {Count} bridges on ports {First} to {Last}.")]
    private static partial void LogListening(ILogger log, int count, int first, int last);

    [LoggerMessage(LogLevel.Warning, "'loss' and 'duplicate' have no effect here: a bridge is one TCP stream. Use 'demo' for them.")]
    private static partial void LogNoLoss(ILogger log);

    [LoggerMessage(LogLevel.Warning, "Faults that name a 'node' have no effect here: the relay stops no process. Use 'demo' for them.")]
    private static partial void LogNoNodeFaults(ILogger log);
}
