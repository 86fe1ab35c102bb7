namespace Apportion.Profiles.Playing;

/// <summary>Ties the start of a curve to the calendar.</summary>
internal abstract class ClockAnchor
{
    /// <summary>Anything shorter is an excerpt, which on the clock would be silent for most of the day.</summary>
    public static readonly TimeSpan MinClockedLength = TimeSpan.FromHours(6);

    /// <inheritdoc cref="Playback.OnClock"/>
    public abstract Playback Set(Playback playback, DateTimeOffset now, TimeZoneInfo localZone, DateTimeOffset began);

    /// <summary>A loop of whole days keeps noon at noon.</summary>
    protected static TimeSpan WholeDays(TimeSpan span) => TimeSpan.FromDays(Math.Max(1, Math.Ceiling(span.TotalDays)));
}
