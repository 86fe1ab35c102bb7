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
    /// <summary>Ticks are counted from the signal's start, so that steps of whole tenths of a second are played on time.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(100);

    private readonly Playback playback = Playback.Of(file.Signal, localZone);
    private TimeSpan? startedAt;
    private DateTimeOffset? startedOnClock;
    private bool isInitialized;

    public TimeSpan DueAt { get; private set; } = TimeSpan.MaxValue;

    /// <summary>The controller's record of this signal. Null until the signal has begun to play.</summary>
    private PlayedSignal? Played => controller.Signal?.Fingerprint == file.Fingerprint ? controller.Signal : null;

    private bool FollowsClock => speed is null && playback.HasClockTimes;

    /// <summary>Only the demo sets a speed. It has no <c>--replay</c>, since it begins afresh at every start.</summary>
    private string HowToReplay => speed is null ? "Restart with --replay" : "Start the demo again";

    /// <summary>Also advances the controller, so that the signal's value and an operator's off both apply before any output.</summary>
    public void Advance(Instant now)
    {
        if (!isInitialized)
        {
            isInitialized = true;
            Initialize(now);
        }

        // A signal that began before any node could hear it would lose its first rows.
        if (Played is null && (FollowsClock || controller.Status?.NodesOnline > 0))
        {
            startedAt = now.Uptime;
            startedOnClock = now.Wall;
            controller.Remember(new(file.Fingerprint, now.Wall, IsOver: false), now);
            Note(EventKinds.SignalStarted, $"Playing {file.Name} {(FollowsClock ? "by the clock" : "from its start")}.", now);
        }

        if (Played is { IsOver: false } played && (startedAt is null || played.Started != startedOnClock))
        {
            CarryOn(played, now);
        }

        Play(now);
        controller.Advance(now);
        if (controller.IsOff && Played is { IsOver: false })
        {
            End($"An operator's off has ended {file.Name}. Send resume to carry on with it.", now, isFinished: false);
        }

        DueAt = Played is { IsOver: true } ? TimeSpan.MaxValue : NextTick(now.Uptime);
    }

    private TimeSpan NextTick(TimeSpan now)
    {
        var elapsed = now - (startedAt ?? now);
        var sinceLastTick = TimeSpan.FromTicks(elapsed.Ticks % Tick.Ticks);
        return now + Tick - sinceLastTick;
    }

    private void Initialize(Instant now)
    {
        foreach (var note in playback.Notes)
        {
            Note(EventKinds.SignalNote, $"{file.Name}: {note}", now);
        }

        if (Played is { IsOver: true } played)
        {
            var began = UtcTimeConverter.Format(played.Started);
            var remedy = $"{HowToReplay} to play it again{(played.IsFinished ? "" : ", or send resume")}.";
            Note(EventKinds.SignalEnded, $"{file.Name} began at {began} and is over. {remedy}", now);
        }
    }

    /// <summary>After a restart or a resume, and on a standby, the signal goes on from where it would be by now.</summary>
    private void CarryOn(PlayedSignal played, Instant now)
    {
        var began = UtcTimeConverter.Format(played.Started);
        if (now.Wall < played.Started && !FollowsClock)
        {
            End($"The clock is behind {began}, when {file.Name} began, so its place is lost. {HowToReplay} to play it.", now);
        }
        else
        {
            if (startedAt is null)
            {
                Note(EventKinds.SignalStarted, $"Carrying on with {file.Name}, which began at {began}.", now);
            }

            startedAt = now.UptimeAt(played.Started);
            startedOnClock = played.Started;
        }
    }

    private void Play(Instant now)
    {
        if (Played is not { IsOver: false } played || startedAt is not { } start)
        {
            controller.Play(null, now.Uptime);
            return;
        }

        // A schedule is anchored to the clock at every tick, so that its 08:00 is still 08:00 after daylight saving time begins.
        var current = FollowsClock ? playback.OnClock(now.Wall, localZone, played.Started) : playback;
        var elapsed = FollowsClock ? TimeSpan.Zero : AtSpeed(now.Uptime - start);
        if (current.HasEnded(elapsed))
        {
            var remedy = FollowsClock && now.Wall - played.Started < Tick ? " Its times are past; 'start: now' plays it all the same." : "";
            End($"{file.Name} is over.{remedy}", now);
        }
        else
        {
            controller.Play(current.WattsAt(elapsed), now.Uptime);
        }
    }

    private TimeSpan AtSpeed(TimeSpan elapsed) => speed is { } times ? playback.AtSpeed(elapsed, times) : elapsed;

    private void End(string reason, Instant now, bool isFinished = true)
    {
        startedAt = null;
        controller.Remember(Played! with { IsOver = true, IsFinished = isFinished }, now);
        controller.Play(null, now.Uptime);
        Note(EventKinds.SignalEnded, reason, now);
    }

    private void Note(string kind, string text, Instant now) => controller.Journal.Note(kind, text, now.Uptime);
}
