using Apportion.Contracts.Messages;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Finds the origin of a boot that no live status has confirmed yet. What is certain is that a sender's boots follow one another, and
/// that nothing arrives before it happens. A boot that breaks either rule moves as a whole, so its samples keep their spacing.
/// </summary>
internal sealed class Placing(Batch batch, Boots boots, Moving moving)
{
    /// <summary>A sender whose status came this recently is still running.</summary>
    private const long AliveMs = 5000;

    /// <param name="newest">The boot's last message in this commit. To make room for all at once saves a move for each.</param>
    public void Reconsider(Boot boot, Received message, Received newest, Witness? witness)
    {
        var (clock, claimMs) = (boot.Clock, message.ClaimedOriginMs);
        if (witness?.Boot == boot.Id)
        {
            Settle(boot, message, BootClock.Agree(claimMs, witness.OriginMs) ? claimMs : witness.OriginMs, proven: true, running: "");
            SetGuessed(boot, message, false);
            return;
        }

        // The boot that is running now is not an earlier one, even if its messages came first.
        var running = witness is not null && message.ArrivalMs - witness.SeenMs < AliveMs ? witness.Boot : "";
        var latestMs = LatestOriginMs(message, newest, witness);
        var isPossible = claimMs <= latestMs + BootClock.ToleranceMs;
        var stepMs = claimMs - clock.ClaimMs;
        if (boot.IsEmpty)
        {
            // A clock that is ahead in this boot was most likely as far ahead in the last. One that is behind says nothing: it stood still.
            var originMs = claimMs - (witness is { AheadMs: > BootClock.ToleranceMs } ? witness.AheadMs : 0);
            SetGuessed(boot, message, !Settle(boot, message, originMs, proven: false, running));
        }
        else if (isPossible && BootClock.Agree(claimMs, clock.OriginMs))
        {
            clock.OriginMs = claimMs;
        }
        else if (isPossible && !BootClock.Agree(stepMs, 0) && (claimMs > clock.OriginMs || clock.Guessed))
        {
            // NTP has set the clock, so it is a better guide now than it was.
            if (Settle(boot, message, claimMs, proven: false, running))
            {
                SetGuessed(boot, message, false);
                var step = $"{Math.Abs(stepMs) / Grid.SecondMs} s {(stepMs > 0 ? "forward" : "back")}";
                batch.AddEvent(claimMs + message.UptimeMs, boot.Node, EventKinds.ClockWrong, $"Its clock stepped {step}, and is believed.");
            }
        }

        if (clock.OriginMs > latestMs + BootClock.ToleranceMs && (boot.IsEmpty || !clock.Leaps(message)))
        {
            Settle(boot, message, latestMs, proven: true, running);
            SetGuessed(boot, message, true);
        }
    }

    /// <summary>The boot had got this far by the time its message came, and before any boot that was heard from after that.</summary>
    private static long LatestOriginMs(Received message, Received newest, Witness? witness)
    {
        var isAbsurd = newest.UptimeMs > message.UptimeMs + Grid.DayMs && !BootClock.Agree(newest.ClaimedOriginMs, message.ClaimedOriginMs);
        var last = isAbsurd || newest.UptimeMs < message.UptimeMs ? message : newest;
        var hasEnded = witness?.SeenMs >= last.ArrivalMs && !last.LooksFresh;
        return (hasEnded ? Math.Min(last.ArrivalMs, witness!.OriginMs) : last.ArrivalMs) - last.UptimeMs;
    }

    /// <summary>Brings the boot as near to an origin as the earlier boots allow. True when it is there.</summary>
    /// <param name="proven">It cannot have begun later, so clocks that were believed give way too, and not only guesses.</param>
    private bool Settle(Boot boot, Received message, long originMs, bool proven, string running)
    {
        var (clock, byMs) = (boot.Clock, originMs - boot.Clock.OriginMs);
        if (!boot.IsEmpty && (BootClock.Agree(byMs, 0) || !CanMove(boot) || clock.LastMs + byMs > message.ArrivalMs + Grid.DayMs))
        {
            // What is stored stays, so what follows can only leave a gap after it.
            clock.OriginMs = Math.Max(clock.OriginMs, originMs);
            return BootClock.Agree(clock.OriginMs, originMs);
        }

        var startMs = (boot.IsEmpty ? clock.OriginMs + message.UptimeMs : boot.FirstMs) + byMs;
        var earlier = boots.Before(batch, boot, running);
        var (moves, lackingMs) = RoomBefore(startMs, earlier, proven, boot.IsEmpty ? 1 : moving.KeptFromMs(boot.Node));
        if (!proven && lackingMs > BootClock.ToleranceMs && moves is [var (previous, _), ..])
        {
            // No guess has to yield to a clock that is wrong whatever the guess.
            (moves, lackingMs) = ([], previous.Clock.LastMs + 1 - startMs);
        }

        foreach (var (other, backMs) in Enumerable.Reverse(moves).Where(move => move.BackMs > lackingMs))
        {
            moving.Move(batch, other, lackingMs - backMs);
            SetGuessed(other, message, true);
        }

        if (boot.IsEmpty)
        {
            (clock.OriginMs, clock.LastMs) = (originMs + lackingMs, earlier.FirstOrDefault()?.Clock.LastMs ?? 0);
        }
        else if (byMs + lackingMs is var shiftMs && Math.Sign(shiftMs) == Math.Sign(byMs))
        {
            moving.Move(batch, boot, shiftMs);
        }

        return BootClock.Agree(clock.OriginMs, originMs);
    }

    /// <summary>How far back each boot must go to end before a time, and how much of that there is no room for.</summary>
    private (List<(Boot Boot, long BackMs)> Moves, long LackingMs) RoomBefore(
        long startMs, IEnumerable<Boot> newestFirst, bool proven, long floorMs)
    {
        List<(Boot Boot, long BackMs)> moves = [];
        foreach (var other in newestFirst.TakeWhile(other => other.Clock.LastMs >= startMs))
        {
            var (clock, overlapMs) = (other.Clock, other.Clock.LastMs + 1 - startMs);
            var yields = clock.Guessed || (proven && !clock.Witnessed && overlapMs > BootClock.ToleranceMs);
            if (!yields || !CanMove(other))
            {
                return (moves, overlapMs);
            }

            // Its last sample gets the second that it stands for.
            moves.Add((other, clock.LastMs + Grid.SecondMs - startMs));
            (startMs, floorMs) = (other.FirstMs - moves[^1].BackMs, moving.KeptFromMs(other.Node));
        }

        return (moves, Math.Max(0, floorMs - startMs));
    }

    private bool CanMove(Boot boot) => boot.FirstMs >= moving.KeptFromMs(boot.Node) && !boots.IsOverlapped(batch, boot);

    private void SetGuessed(Boot boot, Received message, bool guessed)
    {
        const string Kind = "time_guessed";
        if (guessed && !boot.Clock.Guessed)
        {
            var text = $"The clock of boot {boot.Id} cannot be right, and no live status has shown its time. " +
                "Its samples keep their spacing, but when they were taken is a guess.";
            batch.AddEvent(boot.IsEmpty ? boot.Clock.OriginMs + message.UptimeMs : boot.FirstMs, boot.Node, Kind, text);
        }
        else if (!guessed && boot.Clock.Guessed)
        {
            moving.Retract(batch, boot, Kind);
        }

        boot.Clock.Guessed = guessed;
    }
}
