using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Places one boot's messages in history: at the boot's origin plus the sender's uptime. The sender's wall clock is believed only while
/// it agrees with that, so a clock that is wrong or steps can neither move samples nor reorder them.
/// </summary>
internal sealed record BootClock
{
    private const long ToleranceMs = 2000;

    /// <summary>A witnessed origin follows the witness by at most one part in this many of the time that passes.</summary>
    private const long SlewParts = 1000;

    /// <summary>The time in history of uptime 0.</summary>
    public long OriginMs { get; set; }

    /// <summary>A live status has confirmed the origin.</summary>
    public bool Witnessed { get; set; }

    /// <summary>The next message in sequence goes after this.</summary>
    public long LastMs { get; set; }

    public static bool Agree(long oneMs, long otherMs) => Math.Abs(oneMs - otherMs) <= ToleranceMs;

    /// <summary>The best guess for a boot not seen before, which a witness of it then overrules.</summary>
    /// <param name="afterMs">The end of the sender's earlier boots.</param>
    public static BootClock Begin(Received first, Witness? witness, long afterMs)
    {
        // A clock that is ahead in this boot was most likely as far ahead in the last. One that is behind says nothing: it stood still.
        var originMs = first.ClaimedOriginMs - (witness is { AheadMs: > ToleranceMs } ? witness.AheadMs : 0);
        return new() { OriginMs = Math.Max(originMs, afterMs + 1 - first.UptimeMs), LastMs = afterMs };
    }

    /// <summary>The time of a message that is the newest of its boot.</summary>
    public long PlaceNext(Received message, Witness? witness)
    {
        var claimMs = message.ClaimedOriginMs;
        if (witness?.Boot == message.Samples.Boot)
        {
            // Once witnessed, the origin jumps only when both ends say so. If the historian's clock alone steps, it merely creeps.
            var slewMs = Math.Max(0, ((OriginMs + message.UptimeMs) / SlewParts) - (LastMs / SlewParts));
            OriginMs = Agree(claimMs, witness.OriginMs) ? claimMs
                : Witnessed ? OriginMs + Math.Clamp(witness.OriginMs - OriginMs, -slewMs, slewMs)
                : witness.OriginMs;
            Witnessed = true;
        }
        else if (Agree(claimMs, OriginMs))
        {
            OriginMs = claimMs;
        }

        // Nothing arrives before it happens. It may seem to when the historian's clock has stepped back, and then it follows the last.
        var timeMs = OriginMs + message.UptimeMs;
        if (timeMs > message.ArrivalMs + ToleranceMs && !(Witnessed && timeMs < LastMs + Grid.DayMs))
        {
            timeMs = message.ArrivalMs;
            OriginMs = Witnessed ? OriginMs : timeMs - message.UptimeMs;
        }

        return LastMs = Math.Max(timeMs, LastMs + 1);
    }

    /// <summary>The time of a message that others of its boot have overtaken.</summary>
    public long PlaceLate(Received message) =>
        Math.Clamp((Agree(message.ClaimedOriginMs, OriginMs) ? message.ClaimedOriginMs : OriginMs) + message.UptimeMs, 0, LastMs - 1);
}
