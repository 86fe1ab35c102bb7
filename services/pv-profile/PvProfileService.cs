using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Apportion.Profiles.Playing;
using Microsoft.Extensions.Logging;

namespace Apportion.PvProfile;

/// <summary>Publishes every PV and load profile of a fleet.</summary>
public sealed partial class PvProfileService : Service
{
    public const double MaxSpeed = 1_000_000;

    private static readonly Counter<long> Published =
        ServiceContext.Meter.CreateCounter<long>("apportion_profile_values", description: "Profile values published.");

    private readonly Fleet fleet;
    private readonly BrokerSpec broker;
    private readonly double? speed;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private readonly Topics topics;
    private readonly IReadOnlyList<ResourcePlayback> profiles;

    /// <summary>The connection of each node that was last heard of. Only nodes with a profile are keys, which bounds it.</summary>
    private readonly ConcurrentDictionary<string, (string Boot, int Connection)> sessions;
    private readonly ConcurrentDictionary<string, bool> newlyConnected = new();
    private volatile BrokerConnection? connection;
    private volatile string? endedProblem;
    private bool hasReconnected;

    /// <param name="speed">Plays each profile from its start at this many times real time. Null follows the clock.</param>
    /// <exception cref="Contracts.BadInputException">A profile cannot be read.</exception>
    public PvProfileService(Fleet fleet, BrokerSpec broker, double? speed, ServiceContext context)
    {
        (this.fleet, this.broker, this.speed, time) = (fleet, broker, speed, context.Time);
        log = context.Logs.CreateLogger(Name);
        Heartbeat = new(time);
        topics = new(fleet.Name);
        profiles = Playback.Of(fleet);
        sessions = new(profiles.Select(profile => profile.Node).Distinct().Select(node => KeyValuePair.Create(node, ("", 0))));
    }

    public override string Name => "pv-profile";

    public override IReadOnlyList<string> Problems =>
        [.. new[] { connection is { } open ? open.Problem : "The service is not running.", endedProblem }.OfType<string>()];

    public override Heartbeat Heartbeat { get; }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var (started, broadcast) = (time.GetTimestamp(), new Broadcast(profiles, topics, speed));
        LogProfiles();

        await using var connection = new BrokerConnection(Settings(), log, time);
        this.connection = connection;
        using var timer = new PeriodicTimer(Broadcast.Tick, time);
        try
        {
            while (await timer.WaitForNextTickAsync(stoppingToken))
            {
                var elapsed = time.GetElapsedTime(started);
                if (speed is null && broadcast.FollowClock(elapsed, time.GetUtcNow(), time.LocalTimeZone))
                {
                    LogClockSet();
                }

                ResendToNewConnections(broadcast);
                var publications = broadcast.Advance(elapsed);
                publications.ForEach(connection.Publish);
                Published.Add(connection.IsConnected ? publications.Count : 0);
                ReportEndedProfiles(broadcast);
                Heartbeat.Beat();
            }
        }
        catch (OperationCanceledException) when (stoppingToken.IsCancellationRequested)
        {
            await connection.StopAsync(TimeSpan.FromSeconds(1));
        }
    }

    private ConnectionSettings Settings() => new(broker, ClientIds.Of(fleet.Name, Name))
    {
        // A broker limits the size of one request to subscribe, so many nodes share a wildcard.
        Subscriptions = sessions.Count is > 0 and <= 64 ? [.. sessions.Keys.Select(topics.NodeStatus)] : [topics.NodeStatus(Topics.Any)],
        Connected = _ => Volatile.Write(ref hasReconnected, true),
        Received = incoming =>
        {
            var node = topics.Parse(incoming.Topic).Node;
            if (sessions.TryGetValue(node, out var known)
                && Json.TryDecode<NodeStatus>(incoming.Payload, out var status)
                && status.State != NodeState.Offline
                && (status.Boot, status.Connection) != known)
            {
                sessions[node] = (status.Boot, status.Connection);
                newlyConnected[node] = true;
            }
        },
    };

    private void ResendToNewConnections(Broadcast broadcast)
    {
        if (Interlocked.Exchange(ref hasReconnected, false))
        {
            broadcast.Refresh();
        }

        foreach (var node in newlyConnected.Keys.Where(node => newlyConnected.TryRemove(node, out _)))
        {
            broadcast.ResendTo(node);
        }
    }

    private void LogProfiles()
    {
        var pace = speed is { } times ? $"from the start, at {times} times real time" : "by the clock";
        LogPlaying(profiles.Count, pace);
        foreach (var profile in profiles.DistinctBy(each => (each.Resource.Profile, each.Resource.MaxWatts)))
        {
            foreach (var note in profile.Playback.Notes)
            {
                LogNote(profile.Node, profile.Resource.Name, note);
            }
        }
    }

    /// <summary>
    /// A gap is no fault of the service's, and an export may have one every night. A profile that is over is worth an alarm.
    /// </summary>
    private void ReportEndedProfiles(Broadcast broadcast)
    {
        var ended = broadcast.Ended.Select(profile => $"{profile.Node}/{profile.Resource.Name}").Take(5).ToList();
        var problem = ended.Count == 0 ? null : $"These profiles have ended and do not loop: {string.Join(", ", ended)}.";
        if (problem != endedProblem && problem is not null)
        {
            LogEnded(problem);
        }

        endedProblem = problem;
    }

    [LoggerMessage(LogLevel.Information, "Profiles to play: {Count}, {Pace}.")]
    private partial void LogPlaying(int count, string pace);

    [LoggerMessage(LogLevel.Information, "{Node}/{Resource}: {Note}")]
    private partial void LogNote(string node, string resource, string note);

    [LoggerMessage(LogLevel.Warning, "The clock has been set, and the profiles follow it.")]
    private partial void LogClockSet();

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private partial void LogEnded(string problem);
}
