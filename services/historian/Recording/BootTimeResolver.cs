using Apportion.Contracts.Messages;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Finds the origin of a boot that no live status has confirmed yet. Two things are certain: a sender's boots follow one another, and
/// a sample is taken before it arrives. A boot that breaks either rule is shifted as a whole, so its samples keep their spacing.
/// </summary>
internal sealed class BootTimeResolver(WriteBatch batch, BootTable boots, SampleShifter shifter)
{
    /// <summary>A sender whose status came this recently is still running.</summary>
    private const long StatusFreshMs = 5000;

    /// <param name="newest">The boot's last message in this commit. To make room for all at once saves a move for each.</param>
    public void Resolve(Boot boot, ReceivedSamples message, ReceivedSamples newest, ClockObservation? observation)
    {
        var (clock, claimMs) = (boot.Clock, message.ClaimedOriginMs);
        if (observation?.Boot == boot.Id)
        {
            var observedMs = BootClock.Agree(claimMs, observation.OriginMs) ? claimMs : observation.OriginMs;
            MoveTowards(boot, message, observedMs, isUpperBound: true, running: "");
            SetGuessed(boot, message, false);
            return;
        }

        // The running boot never counts as an earlier one, even if its messages came first.
        var running = observation is not null && message.ArrivalMs - observation.SeenMs < StatusFreshMs ? observation.Boot : "";
        var latestMs = LatestOriginMs(message, newest, observation);
        var isPossible = claimMs <= latestMs + BootClock.ToleranceMs;
        var stepMs = claimMs - clock.ClaimedOriginMs;
        if (boot.IsEmpty)
        {
            // A clock that is ahead now was probably as far ahead in the last boot. One that is behind may have stopped while off.
            var originMs = claimMs - (observation is { AheadMs: > BootClock.ToleranceMs } ? observation.AheadMs : 0);
            SetGuessed(boot, message, !MoveTowards(boot, message, originMs, isUpperBound: false, running));
        }
        else if (isPossible && BootClock.Agree(claimMs, clock.OriginMs))
        {
            clock.OriginMs = claimMs;
        }
        else if (isPossible && !BootClock.Agree(stepMs, 0) && (claimMs > clock.OriginMs || clock.IsGuessed))
        {
            // NTP has set the clock, so it is a better guide now than it was.
            if (MoveTowards(boot, message, claimMs, isUpperBound: false, running))
            {
                SetGuessed(boot, message, false);
                var step = $"{Math.Abs(stepMs) / TimeGrid.SecondMs} s {(stepMs > 0 ? "forward" : "back")}";
                batch.AddEvent(claimMs + message.UptimeMs, boot.Node, EventKinds.ClockWrong, $"Its clock stepped {step}, and is believed.");
            }
        }

        if (clock.OriginMs > latestMs + BootClock.ToleranceMs && (boot.IsEmpty || !clock.IsUptimeImplausible(message)))
        {
            MoveTowards(boot, message, latestMs, isUpperBound: true, running);
            SetGuessed(boot, message, true);
        }
    }

    /// <summary>The latest possible origin: each sample was taken before it arrived, and before the running boot began.</summary>
    private static long LatestOriginMs(ReceivedSamples message, ReceivedSamples newest, ClockObservation? observation)
    {
        var isAbsurd = newest.UptimeMs > message.UptimeMs + TimeGrid.DayMs
            && !BootClock.Agree(newest.ClaimedOriginMs, message.ClaimedOriginMs);
        var last = isAbsurd || newest.UptimeMs < message.UptimeMs ? message : newest;
        var hasEnded = observation?.SeenMs >= last.ArrivalMs && !last.LooksFresh;
        return (hasEnded ? Math.Min(last.ArrivalMs, observation!.OriginMs) : last.ArrivalMs) - last.UptimeMs;
    }

    /// <summary>Moves the boot as near to an origin as the earlier boots allow. Returns true when it reaches that origin.</summary>
    /// <param name="isUpperBound">The boot cannot have begun later, so unconfirmed earlier boots move as well as guessed ones.</param>
    private bool MoveTowards(Boot boot, ReceivedSamples message, long originMs, bool isUpperBound, string running)
    {
        var (clock, byMs) = (boot.Clock, originMs - boot.Clock.OriginMs);
        if (!boot.IsEmpty && (BootClock.Agree(byMs, 0) || !CanMove(boot) || clock.LastMs + byMs > message.ArrivalMs + TimeGrid.DayMs))
        {
            // The stored samples cannot move, so the origin may only advance, which leaves a gap after them.
            clock.OriginMs = Math.Max(clock.OriginMs, originMs);
            return BootClock.Agree(clock.OriginMs, originMs);
        }

        var startMs = (boot.IsEmpty ? clock.OriginMs + message.UptimeMs : boot.FirstMs) + byMs;
        var earlier = boots.Before(batch, boot, running);
        var (moves, shortfallMs) = PlanRoomBefore(startMs, earlier, isUpperBound, boot.IsEmpty ? 1 : shifter.KeptFromMs(boot.Node));
        if (!isUpperBound && shortfallMs > BootClock.ToleranceMs && moves is [var (previous, _), ..])
        {
            // The claimed origin does not fit even if the guessed boots move, so they stay and this boot follows them.
            (moves, shortfallMs) = ([], previous.Clock.LastMs + 1 - startMs);
        }

        foreach (var (other, backMs) in Enumerable.Reverse(moves).Where(move => move.BackMs > shortfallMs))
        {
            shifter.Move(batch, other, shortfallMs - backMs);
            SetGuessed(other, message, true);
        }

        if (boot.IsEmpty)
        {
            (clock.OriginMs, clock.LastMs) = (originMs + shortfallMs, earlier.FirstOrDefault()?.Clock.LastMs ?? 0);
        }
        else if (byMs + shortfallMs is var shiftMs && Math.Sign(shiftMs) == Math.Sign(byMs))
        {
            shifter.Move(batch, boot, shiftMs);
        }

        return BootClock.Agree(clock.OriginMs, originMs);
    }

    /// <summary>Plans how far back each earlier boot must move to end before a time, and by how much the room falls short.</summary>
    private (List<(Boot Boot, long BackMs)> Moves, long ShortfallMs) PlanRoomBefore(
        long startMs, IEnumerable<Boot> newestFirst, bool isUpperBound, long floorMs)
    {
        List<(Boot Boot, long BackMs)> moves = [];
        foreach (var other in newestFirst.TakeWhile(other => other.Clock.LastMs >= startMs))
        {
            var (clock, overlapMs) = (other.Clock, other.Clock.LastMs + 1 - startMs);
            var yields = clock.IsGuessed || (isUpperBound && !clock.IsConfirmed && overlapMs > BootClock.ToleranceMs);
            if (!yields || !CanMove(other))
            {
                return (moves, overlapMs);
            }

            // The extra second is the time for which the last sample holds.
            moves.Add((other, clock.LastMs + TimeGrid.SecondMs - startMs));
            (startMs, floorMs) = (other.FirstMs - moves[^1].BackMs, shifter.KeptFromMs(other.Node));
        }

        return (moves, Math.Max(0, floorMs - startMs));
    }

    private bool CanMove(Boot boot) => boot.FirstMs >= shifter.KeptFromMs(boot.Node) && !boots.IsOverlapped(batch, boot);

    private void SetGuessed(Boot boot, ReceivedSamples message, bool guessed)
    {
        if (guessed && !boot.Clock.IsGuessed)
        {
            var text = $"The clock of boot {boot.Id} cannot be right, and no live status has shown its time. " +
                "Its samples keep their spacing, but when they were taken is a guess.";
            var timeMs = boot.IsEmpty ? boot.Clock.OriginMs + message.UptimeMs : boot.FirstMs;
            batch.AddEvent(timeMs, boot.Node, EventKinds.TimeGuessed, text);
        }
        else if (!guessed && boot.Clock.IsGuessed)
        {
            shifter.DeleteEvents(batch, boot, EventKinds.TimeGuessed);
        }

        boot.Clock.IsGuessed = guessed;
    }
}
