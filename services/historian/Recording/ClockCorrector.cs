using Apportion.Contracts.Messages;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Repairs what was stored while the historian's own clock was wrong.
/// <para>
/// A site runs on 1 March, then for ten minutes with its date set to 17 April, then on 1 March again. Now its history reaches into the
/// future, so either the clock was ahead then or it is behind now. The present falls into a gap that has room for those ten minutes, so
/// the clock is believed, and they move to just before the present. If instead the present falls among recorded times, as when a Pi
/// starts with the date of its last save, the clock is taken to be behind. The new boot then follows the last one, and moves to its true
/// time once the clock is set. A boot that moves remembers where it was, so a later clock can undo what a wrong one did.
/// </para>
/// </summary>
/// <param name="isTrusted">The operator vouches for the clock, so any amount of history that lies after the present moves.</param>
internal sealed class ClockCorrector(WriteBatch batch, BootTable boots, SampleShifter shifter, bool isTrusted)
{
    /// <summary>1 January 2020. An earlier date is that of a clock that was never set.</summary>
    private const long EarliestDateMs = 1_577_836_800_000;

    /// <summary>A clock that has served for longer than this is not overruled by another one's word alone.</summary>
    private const long ShortRunMs = TimeGrid.DayMs;

    /// <summary>Call for each new message of the boot that the observation is of, before the message is placed.</summary>
    public void Correct(Boot boot, ReceivedSamples message, ClockObservation observation)
    {
        var clock = boot.Clock;
        var clocksAgree = BootClock.Agree(message.ClaimedOriginMs, observation.OriginMs);
        var byMs = (clocksAgree ? message.ClaimedOriginMs : observation.OriginMs) - clock.OriginMs;
        var startMs = (boot.IsEmpty ? clock.OriginMs + message.UptimeMs : boot.FirstMs) + byMs;
        if (!clock.IsConfirmed)
        {
            Restore(boot, startMs);
            if (Earlier(boot).TakeWhile(other => other.Clock.LastMs >= startMs).Any(other => other.Clock.IsConfirmed))
            {
                TryMakeRoom(boot, startMs);
            }

            return;
        }

        // While the sender's clock bears the stored times out, it is one clock's word against another's.
        var isDisputed = !clocksAgree && BootClock.Agree(message.ClaimedOriginMs, clock.OriginMs) && !isTrusted;
        var slewedMs = clocksAgree && !isTrusted ? BootClock.ToleranceMs : TimeGrid.MinuteMs;
        if (boot.IsEmpty || isDisputed || Math.Abs(byMs) <= slewedMs || clock.IsUptimeImplausible(message))
        {
            return;
        }

        if (byMs > 0)
        {
            FollowForward(boot, byMs);
        }
        else if (MayMoveBack(boot, nowMs: clock.LastMs + byMs) && TryMakeRoom(boot, startMs))
        {
            MoveWithClock(boot, byMs);
        }
    }

    private static long LengthMs(Boot boot) => boot.Clock.LastMs + 1 - boot.FirstMs;

    /// <summary>How far it would move to be where it was before its last move; 0 if it never moved.</summary>
    private static long ToFormerMs(Boot boot) => boot.Clock.FormerOriginMs - boot.Clock.OriginMs ?? 0;

    private static bool WasMovedFromFuture(Boot boot) => boot.Clock.IsGuessed && ToFormerMs(boot) > 0;

    private IEnumerable<Boot> Earlier(Boot boot) => boots.Before(batch, boot, except: boot.Id).Where(other => !other.IsEmpty);

    private bool MayMoveBack(Boot boot, long nowMs) =>
        isTrusted || LengthMs(boot) <= ShortRunMs || (boot.FirstMs > nowMs && Earlier(boot).Any());

    /// <summary>A clock that is set soon after the start was wrong until then. One that steps later leaves a gap.</summary>
    private void FollowForward(Boot boot, long byMs)
    {
        if ((LengthMs(boot) <= ShortRunMs || boot.Clock.IsGuessed) && !boots.IsOverlapped(batch, boot))
        {
            MoveWithClock(boot, byMs);
            Restore(boot, boot.FirstMs);
        }
        else
        {
            boot.Clock.OriginMs += byMs;
        }
    }

    /// <summary>Moves a running boot to where the present clock puts it, which is no longer a guess.</summary>
    private void MoveWithClock(Boot boot, long byMs)
    {
        shifter.DeleteEvents(batch, boot, EventKinds.TimeGuessed);
        Move(boot, byMs, isGuess: false);
    }

    /// <summary>Moves the boots that reach past a time to before it, unless the present clock seems to be the wrong one.</summary>
    private bool TryMakeRoom(Boot boot, long startMs)
    {
        List<Boot> future = [];
        Boot? previous = null;
        var freeUntilMs = startMs;
        foreach (var other in Earlier(boot))
        {
            if (other.Clock.LastMs < freeUntilMs)
            {
                previous = other;
                break;
            }

            if ((other.FirstMs < startMs && !isTrusted) || boots.IsOverlapped(batch, other))
            {
                return false;
            }

            future.Add(other);
            freeUntilMs -= LengthMs(other);
        }

        // With nothing before it, a history that lies ahead looks just like a clock that is behind.
        if (freeUntilMs < EarliestDateMs || (previous is null && future.Sum(LengthMs) > ShortRunMs && !isTrusted))
        {
            return false;
        }

        // Oldest first, so that none lands on another. One that a wrong step took from its true time goes back there.
        var takenUntilMs = previous?.Clock.LastMs ?? 0;
        foreach (var other in Enumerable.Reverse(future))
        {
            var formerStartMs = other.FirstMs + ToFormerMs(other);
            var fitsWhereItWas = formerStartMs > takenUntilMs && formerStartMs <= freeUntilMs && formerStartMs >= EarliestDateMs;
            Move(other, (fitsWhereItWas ? formerStartMs : freeUntilMs) - other.FirstMs, isGuess: !fitsWhereItWas);
            (takenUntilMs, freeUntilMs) = (other.Clock.LastMs, freeUntilMs + LengthMs(other));
        }

        return true;
    }

    /// <summary>Undoes <see cref="TryMakeRoom"/> when the clock that called for it has turned out to be behind.</summary>
    private void Restore(Boot boot, long startMs)
    {
        var (sinceMs, earlier) = (0L, Earlier(boot));
        var since = earlier.TakeWhile(other => !WasMovedFromFuture(other) && (sinceMs += LengthMs(other)) <= ShortRunMs).ToList();
        var moved = earlier.Skip(since.Count).TakeWhile(WasMovedFromFuture).ToList();

        // A whole boot that began in a gap between older and newer history was most likely right, unless it overruled a long run.
        var wasLikelyRight = since.Count > 0 && earlier.Skip(since.Count + moved.Count).Any() && moved.Sum(LengthMs) <= ShortRunMs;
        if (moved.Count == 0 || wasLikelyRight)
        {
            return;
        }

        var endMs = moved[0].Clock.LastMs + ToFormerMs(moved[0]) + 1 + since.Sum(LengthMs);
        var keepsOrder = moved.Zip(moved.Skip(1))
            .All(pair => pair.Second.Clock.LastMs + ToFormerMs(pair.Second) < pair.First.FirstMs + ToFormerMs(pair.First));
        if (endMs > startMs || !keepsOrder)
        {
            return;
        }

        // Newest first, so that none lands on another.
        foreach (var other in since)
        {
            endMs -= LengthMs(other);
            if (endMs > other.FirstMs)
            {
                Move(other, endMs - other.FirstMs, isGuess: true);
            }
        }

        moved.ForEach(other => Move(other, ToFormerMs(other), isGuess: false));
    }

    private void Move(Boot boot, long byMs, bool isGuess)
    {
        boot.Clock.FormerOriginMs = boot.Clock.OriginMs;
        shifter.Move(batch, boot, byMs);
        boot.Clock.IsGuessed = isGuess;
        var step = $"{Math.Abs(byMs) / TimeGrid.SecondMs} s {(byMs > 0 ? "forward" : "back")}";
        var text = $"The historian's clock was wrong, so the samples of boot {boot.Id} have moved {step}.";
        var doubt = isGuess ? " They keep their spacing, but when they were taken is a guess." : "";
        batch.AddEvent(boot.FirstMs, boot.Node, isGuess ? EventKinds.TimeGuessed : EventKinds.ClockWrong, text + doubt);
    }
}
