using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Playing;

/// <summary>Opens a demand schedule or a regulation signal.</summary>
internal static class SignalPlaybacks
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public static Playback Open(SignalSpec signal, TimeZoneInfo? localZone)
    {
        // Rows that are hours apart do not show daylight saving, so dates that will follow the clock are read in the local zone.
        var use = signal.ScaleWatts is null ? SeriesUse.Schedule : SeriesUse.Signal;
        var datesFollowClock = signal.Start == SignalStart.Clock || (signal.Start is null && use == SeriesUse.Schedule);
        var recording = TimeSeriesReader.Read(signal.File, signal.Reading, use, datesFollowClock ? localZone : null);
        var followsClock = FollowsClock(signal, recording);
        var series = recording.Series;
        if (recording.IsNormalised && signal.ScaleWatts is null)
        {
            throw Refuse(signal, "the signal is normalised. Say how many watts its 1 stands for, with --scale-w or scale_w.");
        }

        if (!recording.IsNormalised && signal.ScaleWatts is not null)
        {
            throw Refuse(signal, $"the file is in {recording.Unit}, and only a normalised signal takes a scale. Leave it out.");
        }

        var scale = signal.ScaleWatts ?? 1;
        if (!(Math.Abs(signal.BaseWatts) + (Math.Abs(scale) * Math.Max(series.Peak, -series.Minimum)) <= Limits.Watts))
        {
            throw Refuse(signal, "with this scale and base the demand passes a terawatt.");
        }

        // A daily schedule has no end: its last row holds until its first comes round again.
        var lastRow = recording.LastStatedTime - recording.First;
        var isDaily = followsClock && signal.Loop && !recording.IsNormalised && recording.Basis == TimeBasis.TimeOfDay && lastRow <= Day;
        var anchor = followsClock ? new ScheduleAnchor(recording) : null;
        return new()
        {
            Curve = position => signal.BaseWatts + (scale * series.At(isDaily && position > lastRow ? lastRow : position)),
            Length = isDaily ? Day : series.Length,
            Loops = signal.Loop,
            Anchor = anchor,
            Notes = signal.Loop && anchor?.Days.Days is > 1 and var days
                ? [.. recording.Notes, $"By the clock it repeats every {days} days."]
                : recording.Notes,
        };
    }

    private static bool FollowsClock(SignalSpec signal, Recording recording) => (signal.Start, recording.Basis) switch
    {
        (SignalStart.Clock, TimeBasis.Elapsed) => throw Refuse(signal, "it has no dates or times of day, so it cannot follow the clock."),
        ({ } start, _) => start == SignalStart.Clock,
        (_, TimeBasis.Elapsed) => false,
        _ when recording.IsNormalised => false,

        // 0:00:00, 0:00:10 and so on for an hour is a stopwatch, not the small hours.
        (_, TimeBasis.TimeOfDay) => recording.First.TimeOfDay > TimeSpan.Zero
            || recording.LastStatedTime - recording.First + recording.Step >= ClockAnchor.MinClockedLength,
        _ => true,
    };

    private static BadInputException Refuse(SignalSpec signal, string cause) => new($"{signal.File}: {cause}");
}
