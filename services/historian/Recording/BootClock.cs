using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Gives each message of one boot its time in history, which is the boot's origin plus the sender's uptime.
/// <para>
/// Three clocks are involved. The sender's uptime is steady but has no date. The sender's wall clock has a date, but may be wrong or
/// step. The historian's wall clock is the reference. Samples may wait in a queue for hours, so their arrival says little, but a status
/// is never queued. Suppose that a status with an uptime of 600 s arrives at 12:10:00. The boot's origin is then 12:00:00, and a sample
/// with an uptime of 90 s belongs at 12:01:30, even if it is stamped 1970 and arrives tomorrow. The origin that the stamps claim (stamp
/// minus uptime) is used only while it is within 2 s of the observed one, because it is free of network delay. Until a status has
/// confirmed the origin, <see cref="BootTimeResolver"/> estimates it.
/// </para>
/// </summary>
internal sealed record BootClock
{
    public const long ToleranceMs = 2000;

    /// <summary>A confirmed origin is slewed towards the observed one by at most 1 ms in this many milliseconds.</summary>
    private const long SlewDivisor = 1000;

    /// <summary>The time in history of uptime 0.</summary>
    public long OriginMs { get; set; }

    /// <summary>A live status has confirmed the origin.</summary>
    public bool IsConfirmed { get; set; }

    /// <summary>Neither a status nor the sender's clock gave the origin. It was chosen to fit between the neighbouring boots.</summary>
    public bool IsGuessed { get; set; }

    /// <summary>The origin that the last message claimed. A claim that differs is a step of the sender's clock.</summary>
    public long ClaimedOriginMs { get; set; }

    /// <summary>The next message in sequence goes after this.</summary>
    public long LastMs { get; set; }

    public static bool Agree(long oneMs, long otherMs) => Math.Abs(oneMs - otherMs) <= ToleranceMs;

    /// <summary>Whether the uptime is over a day on from the last, which is more likely a corrupt message than a reason to move.</summary>
    public bool IsUptimeImplausible(ReceivedSamples message) => OriginMs + message.UptimeMs >= LastMs + TimeGrid.DayMs;

    /// <summary>The time of a message that is the newest of its boot, or null when history has no room for it.</summary>
    public long? PlaceNext(ReceivedSamples message, ClockObservation? observation)
    {
        var claimMs = ClaimedOriginMs = message.ClaimedOriginMs;
        if (observation?.Boot == message.Samples.Boot)
        {
            // A confirmed origin jumps only when both wall clocks agree. If the historian's clock alone steps, it is slewed.
            var slewMs = Math.Max(0, ((OriginMs + message.UptimeMs) / SlewDivisor) - (LastMs / SlewDivisor));
            OriginMs = Agree(claimMs, observation.OriginMs) ? claimMs
                : IsConfirmed ? OriginMs + Math.Clamp(observation.OriginMs - OriginMs, -slewMs, slewMs)
                : observation.OriginMs;
            IsConfirmed = true;
        }

        // A sample cannot be later than its arrival, unless the historian's clock has stepped back since the origin was confirmed.
        var timeMs = OriginMs + message.UptimeMs;
        if (timeMs > message.ArrivalMs + ToleranceMs && (!IsConfirmed || IsUptimeImplausible(message)))
        {
            if (!message.LooksFresh && !IsUptimeImplausible(message))
            {
                // Compressing a backlog into the present would falsify its energy. The message is dropped, so that later ones fit.
                OriginMs = LastMs - message.UptimeMs;
                return null;
            }

            timeMs = message.ArrivalMs;
        }

        return LastMs = Math.Max(timeMs, LastMs + 1);
    }

    /// <summary>The time of a message that arrived after later ones of its boot.</summary>
    public long PlaceLate(ReceivedSamples message) =>
        Math.Clamp((Agree(message.ClaimedOriginMs, OriginMs) ? message.ClaimedOriginMs : OriginMs) + message.UptimeMs, 0, LastMs - 1);
}
