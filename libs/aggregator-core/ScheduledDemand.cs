using Apportion.Consensus.Demands;

namespace Apportion.Control.Aggregating;

/// <summary>An operator's demand that has been accepted. <see cref="DemandSchedule"/> explains its two kinds of time.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
/// <param name="StartAt">The uptime at which the demand starts.</param>
/// <param name="EndAt">The uptime at which the demand ends.</param>
/// <param name="WallTimes">The same times on the wall clock, if the operator gave them so or they were read from storage.</param>
internal sealed record ScheduledDemand(string? Id, double? Watts, TimeSpan StartAt, TimeSpan EndAt, WallInterval? WallTimes)
{
    /// <summary>
    /// When a newer demand last started while this one waited. If a corrected clock shows that this one was due before then,
    /// the newer demand has replaced it, and it is dropped.
    /// </summary>
    public TimeSpan OvertakenAt { get; init; } = TimeSpan.MinValue;

    /// <summary>It was due when it was accepted.</summary>
    public bool StartsAtOnce { get; init; }

    public FrequencyCurve? FrequencyCurve { get; init; }

    public bool IsOff => Watts is null;

    public static ScheduledDemand Of(SavedOrder saved, Instant now) =>
        new(saved.Id, saved.Watts, now.UptimeAt(saved.Start), now.UptimeAt(saved.Until), new(saved.Start, saved.Until))
        {
            FrequencyCurve = saved.FrequencyCurve,
        };

    public SavedOrder Save(DateTimeOffset start, DateTimeOffset until) => new(Id, Watts, start, until) { FrequencyCurve = FrequencyCurve };
}

/// <summary>A demand's times on the wall clock.</summary>
internal readonly record struct WallInterval(DateTimeOffset Start, DateTimeOffset Until);
