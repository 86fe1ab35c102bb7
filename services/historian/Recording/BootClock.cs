using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Places one boot's messages in history: at the boot's origin plus the sender's uptime. The sender's wall clock is believed only while
/// it agrees with that, so a clock that is wrong or steps cannot reorder samples. Until a witness, <see cref="Placing"/> sets the origin.
/// </summary>
internal sealed record BootClock
{
    public const long ToleranceMs = 2000;

    /// <summary>A witnessed origin follows the witness by at most one part in this many of the time that passes.</summary>
    private const long SlewParts = 1000;

    /// <summary>The time in history of uptime 0.</summary>
    public long OriginMs { get; set; }

    /// <summary>A live status has confirmed the origin.</summary>
    public bool Witnessed { get; set; }

    /// <summary>Neither a witness nor the sender's clock gave the origin, which is only one that fits.</summary>
    public bool Guessed { get; set; }

    /// <summary>The origin that the last message claimed. A claim that differs is a step of the sender's clock.</summary>
    public long ClaimMs { get; set; }

    /// <summary>The next message in sequence goes after this.</summary>
    public long LastMs { get; set; }

    public static bool Agree(long oneMs, long otherMs) => Math.Abs(oneMs - otherMs) <= ToleranceMs;

    /// <summary>Whether the uptime is over a day on from the last, which is more likely a corrupt message than a reason to move.</summary>
    public bool Leaps(Received message) => OriginMs + message.UptimeMs >= LastMs + Grid.DayMs;

    /// <summary>The time of a message that is the newest of its boot, or null when history has no room for it.</summary>
    public long? PlaceNext(Received message, Witness? witness)
    {
        var claimMs = ClaimMs = message.ClaimedOriginMs;
        if (witness?.Boot == message.Samples.Boot)
        {
            // Once witnessed, the origin jumps only when both ends say so. If the historian's clock alone steps, it merely creeps.
            var slewMs = Math.Max(0, ((OriginMs + message.UptimeMs) / SlewParts) - (LastMs / SlewParts));
            OriginMs = Agree(claimMs, witness.OriginMs) ? claimMs
                : Witnessed ? OriginMs + Math.Clamp(witness.OriginMs - OriginMs, -slewMs, slewMs)
                : witness.OriginMs;
            Witnessed = true;
        }

        // Nothing arrives before it happens. It may seem to when the historian's clock has stepped back, and then it follows the last.
        var timeMs = OriginMs + message.UptimeMs;
        if (timeMs > message.ArrivalMs + ToleranceMs && (!Witnessed || Leaps(message)))
        {
            if (!message.LooksFresh && !Leaps(message))
            {
                // A backlog squeezed into the present would hold a wrong energy. Its time is cut out, so that what comes later can fit.
                OriginMs = LastMs - message.UptimeMs;
                return null;
            }

            timeMs = message.ArrivalMs;
        }

        return LastMs = Math.Max(timeMs, LastMs + 1);
    }

    /// <summary>The time of a message that others of its boot have overtaken.</summary>
    public long PlaceLate(Received message) =>
        Math.Clamp((Agree(message.ClaimedOriginMs, OriginMs) ? message.ClaimedOriginMs : OriginMs) + message.UptimeMs, 0, LastMs - 1);
}
