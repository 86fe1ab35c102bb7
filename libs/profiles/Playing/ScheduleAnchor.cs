using Apportion.Contracts.Text;

namespace Apportion.Profiles.Playing;

/// <summary>Sets a demand by the clock. It means its very dates, and its 08:00 is 08:00 on either side of a change of the clocks.</summary>
internal sealed class ScheduleAnchor(Recording recording) : ClockAnchor
{
    /// <summary>How long one pass of a loop takes on the wall clock. A last row at the first one's time of day only closes it.</summary>
    public TimeSpan Days => WholeDays(OnWall(recording.Last) - OnWall(recording.First) + (IsOneRowToADay ? recording.Step : TimeSpan.Zero));

    private bool IsOneRowToADay => recording.Basis != TimeBasis.TimeOfDay && recording.Step >= TimeSpan.FromDays(1);

    public override Playback Set(Playback playback, DateTimeOffset now, TimeZoneInfo localZone, DateTimeOffset began)
    {
        var zone = recording.Zone ?? (recording.Basis == TimeBasis.Utc ? TimeZoneInfo.Utc : localZone);
        var (wall, beganOnWall) = (TimeZoneInfo.ConvertTime(now, zone).DateTime, TimeZoneInfo.ConvertTime(began, zone).DateTime);
        if (recording.Basis is TimeBasis.Local or TimeBasis.Utc)
        {
            return OnDates(playback, now, wall, zone);
        }

        var since = recording.Basis == TimeBasis.Yearless ? wall.AddYears(-YearsLater(beganOnWall)) - recording.First
            : playback.Loops ? Within(Days, wall - FirstRun(playback, beganOnWall))
            : wall - FirstRun(playback, beganOnWall);
        return playback with { Offset = since, Length = playback.Loops ? Days : playback.Length };
    }

    private Playback OnDates(Playback playback, DateTimeOffset now, DateTime wall, TimeZoneInfo zone)
    {
        DateTimeOffset Instant(DateTime time) => new(time, LocalTimes.FirstOffset(zone, time));

        var first = OnWall(recording.First);
        var start = recording.Basis == TimeBasis.Utc ? new(recording.First, TimeSpan.Zero) : Instant(first);
        if (!playback.Loops)
        {
            return playback with { Offset = now - start };
        }

        var pass = Instant(first + Days) - start;
        return playback with { Length = pass, Offset = (now - start < pass ? now : Instant(first + Within(Days, wall - first))) - start };
    }

    /// <summary>Times of day that play once join a run that has not reached its last row, or else wait for the next.</summary>
    private DateTime FirstRun(Playback playback, DateTime began)
    {
        var latest = began - Within(TimeSpan.FromDays(1), began.TimeOfDay - recording.First.TimeOfDay);
        var joinsUntil = recording.Last > recording.First ? recording.Last - recording.First : playback.Length;
        return playback.Loops || began - latest < joinsUntil ? latest : latest.AddDays(1);
    }

    /// <summary>Dates without a year mean their nearest occurrence.</summary>
    private int YearsLater(DateTime began)
    {
        var middle = recording.First + (recording.Series.Length / 2);
        return Enumerable.Range(began.Year - middle.Year - 1, 3).MinBy(years => (began.AddYears(-years) - middle).Duration());
    }

    private DateTime OnWall(DateTime time) => recording is { Basis: TimeBasis.Utc, Zone: { } zone }
        ? TimeZoneInfo.ConvertTime(new DateTimeOffset(time, TimeSpan.Zero), zone).DateTime
        : time;
}
