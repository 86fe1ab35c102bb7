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

    /// <summary>An error beyond this is a wrong date. Slewing towards it would only spoil times that may be right.</summary>
    private const long MaxSlewedMs = TimeGrid.HourMs;

    /// <summary>The time in history of uptime 0.</summary>
    public long OriginMs { get; set; }

    /// <summary>The origin before <see cref="ClockCorrector"/> last moved the boot. Null if it never has.</summary>
    public long? FormerOriginMs { get; set; }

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
        ClaimedOriginMs = message.ClaimedOriginMs;
        if (observation?.Boot == message.Samples.Boot)
        {
            FollowObservation(message, observation);
        }

        // A sample cannot be later than its arrival, unless the historian's clock is behind what is already stored.
        var timeMs = OriginMs + message.UptimeMs;
        var mayBeLater = IsConfirmed || LastMs > message.ArrivalMs + ToleranceMs;
        if (timeMs > message.ArrivalMs + ToleranceMs && (!mayBeLater || IsUptimeImplausible(message)))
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

    /// <summary>Follows small differences. Large ones have been dealt with, as far as they can be, by moving boots.</summary>
    private void FollowObservation(ReceivedSamples message, ClockObservation observation)
    {
        var clocksAgree = Agree(message.ClaimedOriginMs, observation.OriginMs);
        var observedMs = clocksAgree ? message.ClaimedOriginMs : observation.OriginMs;
        var errorMs = observedMs - OriginMs;
        var hasRoom = observedMs + message.UptimeMs >= LastMs - ToleranceMs;
        if (hasRoom && (clocksAgree || !IsConfirmed))
        {
            OriginMs = observedMs;
        }
        else if (!IsConfirmed)
        {
            // Earlier history reaches past the present. The boot follows it, which is a guess until the clock is set.
            IsGuessed = true;
        }
        else if (Math.Abs(errorMs) <= MaxSlewedMs)
        {
            var slewMs = Math.Max(0, ((OriginMs + message.UptimeMs) / SlewDivisor) - (LastMs / SlewDivisor));
            OriginMs += Math.Clamp(errorMs, -slewMs, slewMs);
        }

        IsConfirmed = true;
    }
}
