using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Apportion.Profiles.Playing;
using Microsoft.Extensions.Logging;

namespace Apportion.PvProfile;

/// <summary>Publishes every PV and load profile of a fleet.</summary>
public sealed partial class PvProfileService : IService
{
    public const double MaxSpeed = 1_000_000;

    private static readonly Counter<long> Published =
        ServiceContext.Meter.CreateCounter<long>("apportion_profile_values", description: "Profile values published.");

    private readonly Fleet _fleet;
    private readonly BrokerSpec _broker;
    private readonly double? _speed;
    private readonly TimeProvider _time;
    private readonly ILogger _log;
    private readonly Topics _topics;
    private readonly IReadOnlyList<ResourcePlayback> _profiles;

    /// <summary>The connection of each node that was last heard of. Only nodes with a profile are keys, which bounds it.</summary>
    private readonly ConcurrentDictionary<string, (string Boot, int Connection)> _sessions;
    private readonly ConcurrentDictionary<string, bool> _arrivals = new();
    private volatile BrokerConnection? _connection;
    private volatile string? _silence;
    private bool _hasReconnected;

    /// <param name="speed">Plays each profile from its start at this many times real time. Null follows the clock.</param>
    /// <exception cref="Contracts.BadInputException">A profile cannot be read.</exception>
    public PvProfileService(Fleet fleet, BrokerSpec broker, double? speed, ServiceContext context)
    {
        (_fleet, _broker, _speed, _time) = (fleet, broker, speed, context.Time);
        _log = context.Logs.CreateLogger(Name);
        _topics = new(fleet.Name);
        _profiles = Playback.Of(fleet);
        _sessions = new(_profiles.Select(profile => profile.Node).Distinct().Select(node => KeyValuePair.Create(node, ("", 0))));
    }

    public string Name => "pv-profile";

    public IReadOnlyList<string> Problems => [.. new[] { _connection is { } connection ? connection.Problem : "It is not running.", _silence }.OfType<string>()];

    public async Task RunAsync(CancellationToken stopping)
    {
        var (started, now) = (_time.GetTimestamp(), _time.GetUtcNow());
        var profiles = _speed is null ? [.. _profiles.Select(each => each with { Playback = each.Playback.OnClock(now, _time.LocalTimeZone) })] : _profiles;
        var broadcast = new Broadcast(profiles, _topics, _speed);
        Introduce();

        await using var connection = new BrokerConnection(Settings(), _log, _time);
        _connection = connection;
        using var timer = new PeriodicTimer(Broadcast.Tick, _time);
        try
        {
            while (await timer.WaitForNextTickAsync(stopping))
            {
                TakeNews(broadcast);
                var publications = broadcast.Advance(_time.GetElapsedTime(started));
                publications.ForEach(connection.Publish);
                Published.Add(connection.IsConnected ? publications.Count : 0);
                ReportSilence(broadcast);
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await connection.StopAsync(TimeSpan.FromSeconds(1));
        }
    }

    private ConnectionSettings Settings() => new(_broker, $"apportion-{_fleet.Name}-{Name}")
    {
        // A broker limits the size of one request to subscribe, so many nodes share a wildcard.
        Subscriptions = _sessions.Count is > 0 and <= 64 ? [.. _sessions.Keys.Select(_topics.NodeStatus)] : [_topics.NodeStatus(Topics.Any)],
        Connected = _ => Volatile.Write(ref _hasReconnected, true),
        Received = incoming =>
        {
            var node = _topics.Parse(incoming.Topic).Node;
            if (_sessions.TryGetValue(node, out var known)
                && Json.TryDecode<NodeStatus>(incoming.Payload, out var status)
                && status.State != NodeState.Offline
                && (status.Boot, status.Connection) != known)
            {
                _sessions[node] = (status.Boot, status.Connection);
                _arrivals[node] = true;
            }
        },
    };

    private void TakeNews(Broadcast broadcast)
    {
        if (Interlocked.Exchange(ref _hasReconnected, false))
        {
            broadcast.Refresh();
        }

        foreach (var node in _arrivals.Keys.Where(node => _arrivals.TryRemove(node, out _)))
        {
            broadcast.Greet(node);
        }
    }

    private void Introduce()
    {
        var pace = _speed is { } speed ? $"from the start, at {speed} times real time" : "by the clock";
        LogPlaying(_profiles.Count, pace);
        foreach (var profile in _profiles.DistinctBy(each => (each.Resource.Profile, each.Resource.MaxWatts)))
        {
            foreach (var note in profile.Playback.Notes)
            {
                LogNote(profile.Node, profile.Resource.Name, note);
            }
        }
    }

    /// <summary>A gap is no fault of the service's, and an export may have one every night. A profile that is over is worth an alarm.</summary>
    private void ReportSilence(Broadcast broadcast)
    {
        var ended = broadcast.Ended.Select(profile => $"{profile.Node}/{profile.Resource.Name}").Take(5).ToList();
        var silence = ended.Count == 0 ? null : $"These profiles have ended and do not loop: {string.Join(", ", ended)}.";
        if (silence != _silence && silence is not null)
        {
            LogSilence(silence);
        }

        _silence = silence;
    }

    [LoggerMessage(LogLevel.Information, "Profiles to play: {Count}, {Pace}.")]
    private partial void LogPlaying(int count, string pace);

    [LoggerMessage(LogLevel.Information, "{Node}/{Resource}: {Note}")]
    private partial void LogNote(string node, string resource, string note);

    [LoggerMessage(LogLevel.Warning, "{Silence}")]
    private partial void LogSilence(string silence);
}
