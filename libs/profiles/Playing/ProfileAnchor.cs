using Apportion.Contracts.Text;

namespace Apportion.Profiles.Playing;

/// <summary>Aligns PV or a load with the clock. Any of its days may stand in for today.</summary>
/// <param name="lastRow">The time from the first row to the last.</param>
/// <param name="fileZone">The zone that the file or the user names.</param>
internal sealed class ProfileAnchor(DateTime firstRow, TimeSpan lastRow, TimeBasis basis, TimeZoneInfo? fileZone = null) : ClockAnchor
{
    public override Playback Set(Playback playback, DateTimeOffset now, TimeZoneInfo localZone, DateTimeOffset began)
    {
        var zone = basis == TimeBasis.Utc ? TimeZoneInfo.Utc : fileZone ?? localZone;
        var first = basis == TimeBasis.TimeOfDay ? TimeZoneInfo.ConvertTime(now, zone).Date + firstRow.TimeOfDay : firstRow;
        var start = new DateTimeOffset(first, basis == TimeBasis.TimeOfDay ? zone.GetUtcOffset(now) : LocalTimes.FirstOffset(zone, first));
        var since = now - start;
        var coversNow = basis != TimeBasis.TimeOfDay && since >= TimeSpan.Zero && since < playback.Length;
        if (!coversNow && playback.Length < MinClockedLength)
        {
            return playback;
        }

        // What the file lacks of its last day is unknown. A closing midnight, or the hour that autumn adds, does not begin another day.
        var days = WholeDays(lastRow - TimeSpan.FromHours(1));
        var looped = playback.Loops ? playback with { Length = days } : playback;
        if (coversNow)
        {
            return looped with { Offset = since };
        }

        // This day of another year is the best stand-in for today; failing that, this time of another day.
        var anniversary = start.AddYears(now.Year - start.Year);
        var sinceAnniversary = now - (anniversary <= now ? anniversary : start.AddYears(now.Year - start.Year - 1));
        var hasThisDay = basis != TimeBasis.TimeOfDay && sinceAnniversary < playback.Length;
        var offset = hasThisDay ? sinceAnniversary : Periodic.Wrap(days, since);
        return looped with { Offset = playback.Loops || offset < playback.Length ? offset : offset - days };
    }
}
