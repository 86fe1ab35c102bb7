using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Profiles.Playing;

namespace Apportion.Aggregator.Playing;

/// <summary>
/// Feeds a schedule or a signal to the controller, beneath whatever an operator asks. The controller remembers when it began and
/// whether it is over, so that a restart carries on and never begins again unasked.
/// </summary>
/// <param name="speed">Plays from the first row at this many times real time, whatever times the file has.</param>
internal sealed class DemandPlayer(DemandFile file, AggregatorController controller, TimeZoneInfo localZone, double? speed)
{
    /// <summary>Counted from the start of the signal, so a step of whole tenths of a second is played on time.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly Playback playback = Playback.Of(file.Signal, localZone);
    private TimeSpan? startedAt;
    private bool hasSpoken;

    public TimeSpan DueAt { get; private set; } = TimeSpan.MaxValue;

    /// <summary>Null until this very signal has begun to play.</summary>
    private PlayedSignal? Memory => controller.Signal?.Fingerprint == file.Fingerprint ? controller.Signal : null;

    private bool FollowsClock => speed is null && playback.HasClockTimes;

    /// <summary>Advances the controller too, since each must hear the other's news before anything is published or stored.</summary>
    public void Advance(Instant now)
    {
        if (!hasSpoken)
        {
            hasSpoken = true;
            Introduce(now);
        }

        // A signal that began before any node could hear it would lose its first rows.
        if (Memory is null && (FollowsClock || controller.Status?.NodesOnline > 0))
        {
            startedAt = now.Uptime;
            controller.Remember(new(file.Fingerprint, now.Wall, IsOver: false), now);
            Tell(EventKinds.SignalStarted, $"Playing {file.Name} {(FollowsClock ? "by the clock" : "from its start")}.", now);
        }

        Play(now);
        controller.Advance(now);
        if (Memory is { IsOver: false } && controller.HasOrder && controller.DemandWatts is null)
        {
            End($"An operator's off has ended {file.Name}. Restart with --replay to play it again.", now);
        }

        DueAt = (Memory, startedAt) switch
        {
            ({ IsOver: true }, _) => TimeSpan.MaxValue,
            (_, { } start) => now.Uptime + Tick - TimeSpan.FromTicks((now.Uptime - start).Ticks % Tick.Ticks),
            _ => now.Uptime + Tick,
        };
    }

    private void Introduce(Instant now)
    {
        foreach (var note in playback.Notes)
        {
            Tell(EventKinds.SignalNote, $"{file.Name}: {note}", now);
        }

        if (Memory is not { } memory)
        {
            return;
        }

        var began = UtcTimeConverter.Format(memory.Started);
        if (memory.IsOver)
        {
            Tell(EventKinds.SignalEnded, $"{file.Name} began at {began} and is over. Restart with --replay to play it again.", now);
        }
        else if (now.Wall < memory.Started && !FollowsClock)
        {
            End($"The clock is behind {began}, when {file.Name} began, so its place is lost. Restart with --replay to play it.", now);
        }
        else
        {
            startedAt = now.UptimeAt(memory.Started);
            Tell(EventKinds.SignalStarted, $"Carrying on with {file.Name}, which began at {began}.", now);
        }
    }

    private void Play(Instant now)
    {
        if (Memory is not { IsOver: false } memory || startedAt is not { } start)
        {
            return;
        }

        // A schedule is set anew each time, so that its 08:00 is still 08:00 after the clocks change.
        var (current, elapsed) = FollowsClock
            ? (playback.OnClock(now.Wall, localZone, memory.Started), TimeSpan.Zero)
            : (playback, BySpeed(now.Uptime - start));
        if (current.HasEnded(elapsed))
        {
            var remedy = FollowsClock && now.Wall - memory.Started < Tick ? " Its times are past; 'start: now' plays it all the same." : "";
            End($"{file.Name} is over.{remedy}", now);
        }
        else
        {
            controller.Play(current.WattsAt(elapsed), now.Uptime);
        }
    }

    private TimeSpan BySpeed(TimeSpan elapsed) => speed is { } times ? playback.AtSpeed(elapsed, times) : elapsed;

    private void End(string reason, Instant now)
    {
        controller.Remember(Memory! with { IsOver = true }, now);
        controller.Play(null, now.Uptime);
        Tell(EventKinds.SignalEnded, reason, now);
    }

    private void Tell(string kind, string text, Instant now) => controller.Journal.Note(kind, text, now.Uptime);
}
