using Apportion.Aggregator.Playing;
using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Aggregator;

/// <summary>Gives an <see cref="AggregatorController"/> its broker, its disk, its clock and its routes. An instance runs once.</summary>
public sealed class AggregatorService : Service, IHasRoutes
{
    /// <summary>A status from each node of the largest fleet, and room to spare.</summary>
    private const int MaxWaiting = 2 * Limits.Nodes;

    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(10);

    private readonly ConnectionSettings settings;
    private readonly ServiceContext context;
    private readonly StateFile stateFile;
    private readonly ControlLoop loop;
    private readonly AggregatorController controller;
    private readonly DemandPlayer? player;
    private readonly List<Action> answers = [];
    private Func<string?> brokerProblem = () => "The service has not started.";
    private volatile string? diskProblem;

    public AggregatorService(Fleet fleet, BrokerSpec broker, string dataDirectory, ServiceContext context, PlayOptions? play = null)
    {
        this.context = context;
        stateFile = new StateFile(dataDirectory, fleet.Name);
        loop = new ControlLoop(context.Time, MaxWaiting);
        var stored = play is { Replay: true } ? stateFile.Load()?.ForReplay() : stateFile.Load();
        var demand = fleet.Demand is { } signal ? DemandFile.Open(signal) : null;
        controller = new AggregatorController(fleet, stored, BootId.Draw(), Now);
        player = demand is null ? null : new DemandPlayer(demand, controller, context.Time.LocalTimeZone, play?.Speed);
        settings = new ConnectionSettings(broker, $"apportion/{fleet.Name}/aggregator")
        {
            Subscriptions = controller.Filters,
            Will = _ => controller.Farewell(context.Time.GetUtcNow()),
            Connected = _ => loop.Post(() => controller.Connected(loop.Uptime)),
            Lost = () => loop.Post(controller.Lost),
            Received = message => loop.TryPost(() => controller.Receive(message, Now)),
            Oversized = topic => loop.TryPost(() => controller.Oversized(topic, Now)),
        };
    }

    public override string Name => "aggregator";

    public override IReadOnlyList<string> Problems => [.. new[] { brokerProblem() ?? controller.Problem, diskProblem }.OfType<string>()];

    public override Heartbeat Heartbeat => loop.Heartbeat;

    private Instant Now => new(loop.Uptime, context.Time.GetUtcNow());

    /// <summary>The fleet and its nodes now. Without a broker it is not online, since silence then says nothing about them.</summary>
    public Task<FleetReport> ReportAsync() => AskAsync(() => controller.Report(Now));

    /// <summary>Takes a reading of a simulated meter, with the meter's own sign, from any thread.</summary>
    public void MeterRead(double watts) => loop.TryPost(() => controller.MeterRead(watts, loop.Uptime));

    public void MapRoutes(IEndpointRouteBuilder routes) => AggregatorRoutes.Map(routes, this);

    /// <summary>A demand that cannot reach the fleet now would take effect at some later time that nobody chose.</summary>
    internal async Task<DemandResult> SubmitAsync(byte[] payload)
    {
        if (brokerProblem() is { } problem && DemandRequest.TryParse(payload, out var request, out _) && request.Watts is not null)
        {
            throw new OperationFailedException($"The demand was not taken. {problem}");
        }

        return (await AskAsync(() => controller.Submit(payload, retained: false, Now))).Warned(diskProblem);
    }

    internal async Task<LimitsResult> SubmitLimitsAsync(byte[] payload) =>
        (await AskAsync(() => controller.SubmitLimits(payload, retained: false, Now))).Warned(diskProblem);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var exclusive = stateFile.Lock();
        var log = context.Logs.CreateLogger(Name);
        controller.Journal.Noted += log.Event;
        using var metrics = new AggregatorMetrics(controller, loop).Show();
        await using var connection = new BrokerConnection(settings, log, context.Time);
        brokerProblem = () => connection.Problem;

        await loop.RunAsync(AdvanceAsync, stoppingToken);
        controller.Stop(Now);
        controller.Output.Reports.ForEach(connection.Publish);
        await connection.StopAsync(GoodbyeTimeout);

        async ValueTask<TimeSpan> AdvanceAsync()
        {
            if (player is null)
            {
                controller.Advance(Now);
            }
            else
            {
                player.Advance(Now);
            }

            var output = controller.Output;
            output.Leases.ForEach(connection.Publish);
            if (output.State is { } state)
            {
                await StoreAsync(state);
            }

            output.Reports.ForEach(connection.Publish);
            output.Clear();
            answers.ForEach(answer => answer());
            answers.Clear();
            return Times.Earliest(controller.DueAt, player?.DueAt ?? TimeSpan.MaxValue);
        }
    }

    private async Task StoreAsync(AggregatorState state)
    {
        var problem = await Task.Run(() => stateFile.Save(state));
        if (problem is not null)
        {
            controller.SaveFailed(problem, loop.Uptime);
        }

        if (problem is not null && problem != diskProblem)
        {
            controller.Journal.Note(EventKinds.StateUnsaved, problem, loop.Uptime);
        }

        diskProblem = problem;
    }

    /// <summary>Runs on the loop, and answers once what the question changed has been stored.</summary>
    private Task<T> AskAsync<T>(Func<T> question)
    {
        var reply = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var taken = loop.TryPost(() =>
        {
            var answer = question();
            answers.Add(() => reply.SetResult(answer));
        });
        return taken
            ? reply.Task.WaitAsync(AnswerTimeout, context.Time)
            : throw new OperationFailedException("The aggregator is overloaded.");
    }
}
