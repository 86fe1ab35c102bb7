using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Nodes;
using Apportion.Converters;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Node;

/// <summary>
/// Gives a <see cref="NodeController"/> its broker, its converters and its clock. An instance runs once. That is one boot, unless
/// the node has to stand down for another of its id, after which it begins anew.
/// </summary>
public sealed partial class NodeService : Service
{
    private const int MaxWaiting = 4096;

    /// <summary>Short, since a node has 2 s to exit. If the goodbye does not get out, the last wills say the same.</summary>
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(0.5);

    private readonly Fleet fleet;
    private readonly NodeSpec node;
    private readonly string statusTopic;
    private readonly ConnectionSettings connection;
    private readonly ServiceContext context;
    private readonly ILogger log;
    private readonly ControlLoop loop;
    private readonly DuplicateGuard guard;
    private bool hasDispatched;
    private bool isStandingDown;
    private volatile Func<IReadOnlyList<string>> problems = () => ["The service has not started."];

    public NodeService(Fleet fleet, NodeSpec node, BrokerSpec broker, ServiceContext context)
    {
        (this.fleet, this.node, this.context) = (fleet, node, context);
        statusTopic = new Topics(fleet.Name).NodeStatus(node.Id);
        log = context.Logs.CreateLogger(node.Id);
        loop = new ControlLoop(context.Time, MaxWaiting);

        // With one client id, two processes would disconnect each other in turn, and neither would hear the other.
        var process = BootId.Draw();
        connection = new(broker, ClientIds.Of(fleet.Name, "node", node.Id)) { ClientIdSuffix = BootId.Format(process)[..8] };
        guard = new DuplicateGuard(node.Id, jitter: (double)process / ulong.MaxValue);
    }

    /// <summary>Every node begins in fallback. A demo, which shows that in its table, need not warn of it.</summary>
    public bool LogsFirstFallback { get; init; } = true;

    public override string Name => $"node/{node.Id}";

    public override IReadOnlyList<string> Problems => problems();

    public override Heartbeat Heartbeat => loop.Heartbeat;

    private Instant Now => new(loop.Uptime, context.Time.GetUtcNow());

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var gate = new StartGate(connection, statusTopic, guard, loop, context.Time);
        while (!stoppingToken.IsCancellationRequested)
        {
            await gate.WaitAsync(StandDown, stoppingToken);
            if (stoppingToken.IsCancellationRequested)
            {
                return;
            }

            if (isStandingDown)
            {
                isStandingDown = false;
                LogTakingOver(log, node.Id);
            }

            await RunAsync(new NodeController(fleet, node, BootId.Draw(), loop.Uptime), stoppingToken);
        }
    }

    /// <summary>One boot, until the service is stopped or the node stands down.</summary>
    private async Task RunAsync(NodeController controller, CancellationToken stoppingToken)
    {
        controller.Journal.Noted += Log;
        using var metrics = new NodeMetrics(controller, loop).Show(node.Id);

        // A connection has one last will, and a node needs two: one for its neighbours and one in its retained status.
        await using var links = new BrokerConnection(LinkSettings(controller), log, context.Time);
        await using var site = new BrokerConnection(SiteSettings(controller), log, context.Time);
        problems = () =>
        {
            string[] ofBroker = [.. new[] { links.Problem, site.Problem }.OfType<string>().Distinct()];
            return links.IsConnected && site.IsConnected ? [.. ofBroker, .. controller.Problems] : ofBroker;
        };

        var converters =
            new ConverterBank(node, reading => loop.TryPost(() => controller.Report(reading, loop.Uptime)), context.Time, context.Logs)
            {
                IsControlLoopAlive = () => loop.Heartbeat.Problem is null,
                Service = connection,
                ReportReading = reading => loop.TryPost(() => controller.SetReading(reading, loop.Uptime)),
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
            if (guard.TakeEndOfAnother(loop.Uptime))
            {
                converters.StartAgain();
            }

            if (guard.MustStandDown(loop.Uptime))
            {
                guard.StoodDown(loop.Uptime);
                controller.Journal.Note(EventKinds.StoodDown, guard.Explanation, loop.Uptime);
                StandDown();
                ending.Cancel();
            }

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

    private void StandDown()
    {
        if (!isStandingDown)
        {
            isStandingDown = true;
            problems = () => [guard.Explanation];
            LogStandingDown(log, guard.Explanation);
        }
    }

    private void Log(EventSample sample)
    {
        hasDispatched |= sample.Kind == EventKinds.Dispatching;
        var isQuietFallback = sample.Kind == EventKinds.Fallback && !hasDispatched && !LogsFirstFallback;
        if (!isQuietFallback && sample.Kind != EventKinds.StoodDown)
        {
            log.Event(sample);
        }
    }

    private ConnectionSettings LinkSettings(NodeController controller) => Receiving(controller) with
    {
        ClientId = connection.ClientId + ".links",
        Subscriptions = controller.LinkFilters,
        Will = controller.LastWill.ToNeighbours,
        Connected = number => loop.Post(() => controller.LinksConnected(number, loop.Uptime)),
        Lost = () => loop.Post(() => controller.LinksLost(loop.Uptime)),
    };

    private ConnectionSettings SiteSettings(NodeController controller) => Receiving(controller) with
    {
        LogsOutages = false,
        Subscriptions = [.. controller.SiteFilters, statusTopic],

        // The access rules of an earlier release know neither of these.
        OptionalSubscriptions = [statusTopic, new Topics(fleet.Name).FrequencySet(node.Id)],
        Will = number => controller.LastWill.ToSite(number, context.Time.GetUtcNow()),
        Connected = number => loop.Post(() => controller.SiteConnected(number, loop.Uptime)),
    };

    private ConnectionSettings Receiving(NodeController controller) => connection with
    {
        // What a broker has kept may be hours old, and says nothing of its age.
        OnlyLive = true,
        Received = message => loop.TryPost(() => Receive(controller, message)),
        Oversized = topic => loop.TryPost(() => controller.Drops.Oversized(topic, loop.Uptime)),
    };

    private void Receive(NodeController controller, Incoming message)
    {
        if (message.Topic == statusTopic)
        {
            guard.Receive(message.Payload, loop.Uptime, controller.Journal.Boot);
        }
        else
        {
            controller.Receive(message, loop.Uptime);
        }
    }

    [LoggerMessage(LogLevel.Error, "{Explanation}")]
    private static partial void LogStandingDown(ILogger log, string explanation);

    [LoggerMessage(LogLevel.Warning, "No other process is heard as node {Id} any more, so this one starts.")]
    private static partial void LogTakingOver(ILogger log, string id);
}
