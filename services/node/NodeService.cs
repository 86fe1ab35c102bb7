using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Nodes;
using Apportion.Converters;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Node;

/// <summary>
/// Gives a <see cref="NodeController"/> its broker, its converters and its clock. An instance is one boot, and runs once.
/// </summary>
public sealed class NodeService : Service
{
    private const int MaxWaiting = 4096;

    /// <summary>Short, since a node has 2 s to exit. If the goodbye does not get out, the last wills say the same.</summary>
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(0.5);

    private readonly NodeSpec node;
    private readonly ConnectionSettings connection;
    private readonly ServiceContext context;
    private readonly ControlLoop loop;
    private readonly NodeController controller;
    private bool hasDispatched;
    private Func<string?> brokerProblem = () => "The service has not started.";

    public NodeService(Fleet fleet, NodeSpec node, BrokerSpec broker, ServiceContext context)
    {
        (this.node, this.context) = (node, context);
        connection = new ConnectionSettings(broker, $"apportion/{fleet.Name}/node/{node.Id}");
        loop = new ControlLoop(context.Time, MaxWaiting);
        controller = new NodeController(fleet, node, BootId.Draw(), loop.Uptime);
    }

    /// <summary>Every node begins in fallback. A demo, which shows that in its table, need not warn of it.</summary>
    public bool LogsFirstFallback { get; init; } = true;

    public override string Name => $"node/{node.Id}";

    public override IReadOnlyList<string> Problems => brokerProblem() is { } problem ? [problem] : controller.Problems;

    public override Heartbeat Heartbeat => loop.Heartbeat;

    private Instant Now => new(loop.Uptime, context.Time.GetUtcNow());

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var log = context.Logs.CreateLogger(node.Id);
        controller.Journal.Noted += sample => Log(log, sample);
        using var metrics = new NodeMetrics(controller, loop).Show(node.Id);

        // A connection has one last will, and a node needs two: one for its neighbours and one in its retained status.
        // Both fail together, so only one of them says so.
        await using var links = new BrokerConnection(LinkSettings(), log, context.Time);
        await using var site = new BrokerConnection(SiteSettings(), NullLogger.Instance, context.Time);
        brokerProblem = () => links.Problem ?? site.Problem;

        var converters =
            new ConverterBank(node, reading => loop.TryPost(() => controller.Report(reading, loop.Uptime)), context.Time, context.Logs)
            {
                IsControlLoopAlive = () => loop.Heartbeat.Problem is null,
            };
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        using var fallenBack = new CancellationTokenSource();
        var driving = DriveAsync();
        try
        {
            await loop.RunAsync(Advance, ending.Token);
        }
        finally
        {
            controller.Stop(Now);
            Act();
            await fallenBack.CancelAsync();
            await Task.WhenAll(links.StopAsync(GoodbyeTimeout), site.StopAsync(GoodbyeTimeout), driving);
        }

        async Task DriveAsync()
        {
            try
            {
                await converters.RunAsync(fallenBack.Token);
            }
            finally
            {
                // A node that drives nothing must not go on being counted.
                await ending.CancelAsync();
            }
        }

        ValueTask<TimeSpan> Advance()
        {
            controller.Advance(Now);
            Act();
            return new(controller.DueAt);
        }

        void Act()
        {
            var output = controller.Output;
            output.ToNeighbours.ForEach(links.Publish);
            if (output.SetpointsChanged)
            {
                converters.Command(controller.Setpoints);
            }

            output.ToSite.ForEach(site.Publish);
            output.Clear();
        }
    }

    private void Log(ILogger log, EventSample sample)
    {
        hasDispatched |= sample.Kind == EventKinds.Dispatching;
        if (sample.Kind != EventKinds.Fallback || hasDispatched || LogsFirstFallback)
        {
            log.Event(sample);
        }
    }

    private ConnectionSettings LinkSettings() => Receiving() with
    {
        ClientId = connection.ClientId + "/links",
        Subscriptions = controller.LinkFilters,
        Will = controller.Farewells.ToNeighbours,
        Connected = number => loop.Post(() => controller.LinksConnected(number, loop.Uptime)),
        Lost = () => loop.Post(() => controller.LinksLost(loop.Uptime)),
    };

    private ConnectionSettings SiteSettings() => Receiving() with
    {
        Subscriptions = controller.SiteFilters,
        Will = number => controller.Farewells.ToSite(number, context.Time.GetUtcNow()),
        Connected = number => loop.Post(() => controller.SiteConnected(number, loop.Uptime)),
    };

    private ConnectionSettings Receiving() => connection with
    {
        // What a broker has kept may be hours old, and says nothing of its age.
        OnlyLive = true,
        Received = message => loop.TryPost(() => controller.Receive(message, loop.Uptime)),
        Oversized = topic => loop.TryPost(() => controller.Drops.Oversized(topic, loop.Uptime)),
    };
}
