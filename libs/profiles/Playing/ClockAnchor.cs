using Apportion.Contracts.Text;

namespace Apportion.Profiles.Playing;

/// <summary>Ties the start of a curve to the calendar.</summary>
/// <param name="Zone">The zone that the user gave for times without dates.</param>
/// <param name="KeepsDates">A schedule means its very dates, where any day of PV may stand in for today.</param>
internal sealed record ClockAnchor(DateTime First, TimeBasis Basis, TimeZoneInfo? Zone = null, bool KeepsDates = false)
{
    /// <summary>Anything shorter is an excerpt, which on the clock would be silent for most of the day.</summary>
    public static readonly TimeSpan ShortestDay = TimeSpan.FromHours(6);

    public Playback Set(Playback playback, DateTimeOffset now, TimeZoneInfo localZone)
    {
        var zone = Basis == TimeBasis.Utc ? TimeZoneInfo.Utc : Zone ?? localZone;
        var first = Basis == TimeBasis.TimeOfDay ? TimeZoneInfo.ConvertTime(now, zone).Date + First.TimeOfDay : First;
        var start = new DateTimeOffset(first, Basis == TimeBasis.TimeOfDay ? zone.GetUtcOffset(now) : LocalTimes.FirstOffset(zone, first));
        var since = now - start;
        var isDated = Basis is TimeBasis.Local or TimeBasis.Utc;
        var coversNow = since >= TimeSpan.Zero && since < playback.Length;
        if (!KeepsDates && !coversNow && playback.Length < ShortestDay)
        {
            return playback;
        }

        // A loop of whole days keeps noon at noon. What the file lacks of its last day is unknown.
        var days = TimeSpan.FromDays(Math.Ceiling(playback.Length.TotalDays));
        var looped = playback.Loops ? playback with { Length = days } : playback;
        if (coversNow || (KeepsDates && isDated && (!playback.Loops || since < TimeSpan.Zero)))
        {
            return looped with { Offset = since };
        }

        // This day of another year is the best stand-in for today; failing that, this time of another day.
        var anniversary = start.AddYears(now.Year - start.Year);
        var sinceAnniversary = now - (anniversary <= now ? anniversary : start.AddYears(now.Year - start.Year - 1));
        var offset = Basis != TimeBasis.TimeOfDay && !KeepsDates && sinceAnniversary < playback.Length
            ? sinceAnniversary
            : TimeSpan.FromTicks(((since.Ticks % days.Ticks) + days.Ticks) % days.Ticks);
        return looped with { Offset = playback.Loops || offset < playback.Length ? offset : offset - days };
    }
}
