using Apportion.Contracts.Text;

namespace Apportion.Profiles.Playing;

/// <summary>Aligns a demand with the clock. Its dates are meant exactly, and 08:00 stays 08:00 across daylight saving.</summary>
internal sealed class ScheduleAnchor(Recording recording) : ClockAnchor
{
    /// <summary>How long one pass of a loop takes on the wall clock. A last row at the first one's time of day only closes it.</summary>
    public TimeSpan Days =>
        WholeDays(ToWallTime(recording.LastStatedTime) - ToWallTime(recording.First) + (IsOneRowToADay ? recording.Step : TimeSpan.Zero));

    private bool IsOneRowToADay => recording.Basis != TimeBasis.TimeOfDay && recording.Step >= TimeSpan.FromDays(1);

    public override Playback Set(Playback playback, DateTimeOffset now, TimeZoneInfo localZone, DateTimeOffset began)
    {
        var zone = recording.Zone ?? (recording.Basis == TimeBasis.Utc ? TimeZoneInfo.Utc : localZone);
        var wall = TimeZoneInfo.ConvertTime(now, zone).DateTime;
        if (recording.Basis is TimeBasis.Local or TimeBasis.Utc)
        {
            return OnDates(playback, now, wall, zone);
        }

        var beganWallTime = TimeZoneInfo.ConvertTime(began, zone).DateTime;
        var since = recording.Basis == TimeBasis.Yearless
            ? wall.AddYears(-YearsLater(beganWallTime)) - recording.First
            : wall - FirstRun(playback, beganWallTime);
        if (playback.Loops && recording.Basis == TimeBasis.TimeOfDay)
        {
            since = Periodic.Wrap(Days, since);
        }

        return playback with { Offset = since, Length = playback.Loops ? Days : playback.Length };
    }

    private Playback OnDates(Playback playback, DateTimeOffset now, DateTime wall, TimeZoneInfo zone)
    {
        DateTimeOffset Instant(DateTime time) => new(time, LocalTimes.FirstOffset(zone, time));

        var first = ToWallTime(recording.First);
        var start = recording.Basis == TimeBasis.Utc ? new(recording.First, TimeSpan.Zero) : Instant(first);
        if (!playback.Loops)
        {
            return playback with { Offset = now - start };
        }

        var pass = Instant(first + Days) - start;
        var nowInFirstPass = now - start < pass ? now : Instant(first + Periodic.Wrap(Days, wall - first));
        return playback with { Length = pass, Offset = nowInFirstPass - start };
    }

    /// <summary>Times of day that play once join a run that has not reached its last row, or else wait for the next.</summary>
    private DateTime FirstRun(Playback playback, DateTime began)
    {
        var latest = began - Periodic.Wrap(TimeSpan.FromDays(1), began.TimeOfDay - recording.First.TimeOfDay);
        var joinsUntil = recording.LastStatedTime > recording.First ? recording.LastStatedTime - recording.First : playback.Length;
        return playback.Loops || began - latest < joinsUntil ? latest : latest.AddDays(1);
    }

    /// <summary>Dates without a year mean their nearest occurrence.</summary>
    private int YearsLater(DateTime began)
    {
        var middle = recording.First + (recording.Series.Length / 2);
        return Enumerable.Range(began.Year - middle.Year - 1, 3).MinBy(years => (began.AddYears(-years) - middle).Duration());
    }

    private DateTime ToWallTime(DateTime time) => recording is { Basis: TimeBasis.Utc, Zone: { } zone }
        ? TimeZoneInfo.ConvertTime(new DateTimeOffset(time, TimeSpan.Zero), zone).DateTime
        : time;
}
