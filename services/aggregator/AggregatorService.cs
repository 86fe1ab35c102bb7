using System.Collections.Concurrent;
using Apportion.Aggregator.Playing;
using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.HomeAssistant;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.AspNetCore.Routing;

namespace Apportion.Aggregator;

/// <summary>Gives an <see cref="AggregatorInstance"/> its broker, its disk, its clock and its routes. It runs once.</summary>
public sealed class AggregatorService : Service, IHasRoutes
{
    /// <summary>A status from each node of the largest fleet, and room to spare.</summary>
    private const int MaxWaiting = 2 * Limits.Nodes;

    /// <summary>The fleet's report lists this many OpenADR events, and their own route all of them.</summary>
    private const int EventsInReport = 20;

    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(10);

    private readonly Fleet fleet;
    private readonly BrokerSpec broker;
    private readonly string dataDirectory;
    private readonly ServiceContext context;
    private readonly StateFile stateFile;
    private readonly ControlLoop loop;
    private readonly AggregatorInstance instance;
    private readonly AggregatorController controller;
    private readonly DemandPlayer? player;
    private readonly VenHost? ven;
    private readonly ConcurrentDictionary<string, TaskCompletionSource<ICommandResult>> askers = [];
    private Func<string?> brokerProblem = () => "The service has not started.";
    private volatile HomeAssistantPublisher? homeAssistant;
    private volatile string? diskProblem;

    /// <summary>Stands until a command has been accepted, or the leader's state copied.</summary>
    private volatile string? lostStateProblem;

    /// <param name="instanceName">Tells it from the fleet's other aggregators. Unless given, it belongs to the data directory.</param>
    public AggregatorService(
        Fleet fleet, BrokerSpec broker, string dataDirectory, ServiceContext context, PlayOptions? play = null, string? instanceName = null)
    {
        (this.fleet, this.broker, this.dataDirectory, this.context) = (fleet, broker, dataDirectory, context);
        stateFile = new StateFile(dataDirectory, fleet.Name);
        loop = new ControlLoop(context.Time, MaxWaiting);
        var demand = fleet.Demand is { } signal ? DemandFile.Open(signal) : null;
        (var stored, lostStateProblem) = stateFile.Load();
        stored = play is { Replay: true } ? stored?.ForReplay() : stored;
        instance = new AggregatorInstance(fleet, instanceName ?? stateFile.InstanceName(), stored, BootId.Draw(), Now);
        instance.Answered += (token, result) => askers.GetValueOrDefault(token)?.TrySetResult(result);
        controller = instance.Controller;
        player = demand is null ? null : new DemandPlayer(demand, controller, context.Time.LocalTimeZone, play?.Speed);
        ven = fleet.OpenAdr is { } openAdr ? new VenHost(fleet, openAdr, dataDirectory, instance, loop, context.Time) : null;
    }

    public override string Name => "aggregator";

    public override IReadOnlyList<string> Problems =>
    [
        .. new[] { brokerProblem() ?? controller.Problem, diskProblem, lostStateProblem, homeAssistant?.Problem }.OfType<string>(),
        .. (ven?.Problems ?? []).OfType<string>(),
    ];

    public override Heartbeat Heartbeat => loop.Heartbeat;

    private Instant Now => new(loop.Uptime, context.Time.GetUtcNow());

    /// <summary>The fleet and its nodes now. Without a broker it is not online, since silence then says nothing about them.</summary>
    public Task<FleetReport> ReportAsync() =>
        ReadAsync(() => controller.Report(Now) with { OpenAdrEvents = ven?.Upcoming().Take(EventsInReport).ToList() });

    /// <summary>Takes a reading of a simulated meter, with the meter's own sign, from any thread.</summary>
    public void MeterRead(double watts) => loop.TryPost(() => controller.MeterRead(watts, loop.Uptime));

    public void MapRoutes(IEndpointRouteBuilder routes) => AggregatorRoutes.Map(routes, this);

    public override void Dispose()
    {
        ven?.Dispose();
        base.Dispose();
    }

    internal Task<IReadOnlyList<OpenAdrEvent>> OpenAdrEventsAsync() => ReadAsync(() => ven?.Upcoming() ?? []);

    /// <summary>Answers once the leader, which may be another aggregator, has stored what the command changed.</summary>
    internal async Task<ICommandResult> AskAsync(CommandKind kind, byte[] payload)
    {
        var token = $"{Guid.NewGuid():N}";
        var reply = askers[token] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            PostOrThrow(() =>
            {
                if (!instance.Ask(kind, payload, token, Now))
                {
                    var subject = kind == CommandKind.Demand ? "The demand was" : "The limits were";
                    reply.SetException(new OperationFailedException($"{subject} not taken. {brokerProblem()}"));
                }
            });
            return await reply.Task.WaitAsync(AnswerTimeout, context.Time);
        }
        catch (TimeoutException error)
        {
            throw new OperationFailedException("No leading aggregator confirmed it, though it may have been taken.", error);
        }
        finally
        {
            askers.TryRemove(token, out _);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var exclusive = stateFile.Lock();
        var log = context.Logs.CreateLogger(Name);
        controller.Journal.Noted += log.Event;
        if (lostStateProblem is { } problem)
        {
            controller.Journal.Note(EventKinds.StateDamaged, problem, loop.Uptime);
        }

        ven?.Restore();
        using var metrics = new AggregatorMetrics(instance, loop).Show();
        using var siteMetrics = new SiteMetrics(fleet, controller).Show();
        await using var connection = new AggregatorConnection(fleet, broker, instance, loop, log, context.Time);
        brokerProblem = () => connection.Problem;
        await using var publisher = homeAssistant =
            fleet.HomeAssistant is { } spec ? new(fleet, spec, broker, dataDirectory, new(ReportAsync, () => Problems), context) : null;

        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
        var metering = new MeterReader(fleet, broker, controller, loop, context.Time).RunAsync(ending);
        var polling = ven?.PollAsync(ending) ?? Task.CompletedTask;
        await loop.RunAsync(() => AdvanceAsync(connection), ending.Token);
        await Task.WhenAll(connection.StopAsync(instance.Stop(Now)), metering, polling);
        await (ven?.StoreAsync(evenUnchanged: true) ?? ValueTask.CompletedTask);
    }

    private async ValueTask<TimeSpan> AdvanceAsync(AggregatorConnection connection)
    {
        var nextEventAt = ven?.Advance(Now) ?? TimeSpan.MaxValue;
        instance.Advance(Now, player is null ? null : player.Advance);
        controller.Output.Leases.ForEach(connection.Publish);
        if (controller.Output.State is { } state)
        {
            await StoreAsync(state);
        }

        instance.Flush(diskProblem).ForEach(connection.Publish);
        await connection.AdvanceAsync();
        await (ven?.StoreAsync() ?? ValueTask.CompletedTask);
        if (instance.Revision > 0)
        {
            lostStateProblem = null;
        }

        return Times.Earliest(Times.Earliest(instance.DueAt, nextEventAt), player?.DueAt ?? TimeSpan.MaxValue);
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

    private Task<T> ReadAsync<T>(Func<T> read)
    {
        var reply = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        PostOrThrow(() => reply.SetResult(read()));
        return reply.Task.WaitAsync(AnswerTimeout, context.Time);
    }

    private void PostOrThrow(Action action)
    {
        if (!loop.TryPost(action))
        {
            throw new OperationFailedException("The aggregator is overloaded.");
        }
    }
}
