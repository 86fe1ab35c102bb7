using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>Values at strictly rising times.</summary>
/// <param name="Ticks">Since the first.</param>
/// <param name="Lines">Where in the file each came from.</param>
internal sealed record Timeline(long[] Ticks, double[] Values, int[] Lines, long StepTicks, TimeBasis Basis)
{
    /// <summary>The zone of the file's clock, if the file or the user names one.</summary>
    public TimeZoneInfo? Zone { get; private init; }

    /// <summary>How long each row says that it lasts, in the form that <see cref="StatedEnds.Durations"/> gives.</summary>
    public long[]? Durations { get; init; }

    /// <summary>The times of day that the first and the last row state.</summary>
    public (long First, long Last) WrittenClockTicks { get; private init; }

    private long OriginTicks { get; init; }

    private List<ClockChange> ClockChanges { get; init; } = [];

    public static Timeline Build(List<Reading> readings, double[] values, List<Timestamp?>? ends, TimeColumns time, ReadContext context)
    {
        var (ticks, basis, order) = Written(readings, time, context);
        long[]? durations = null;

        // In a schedule, 07:00 after 18:00 is more likely the next morning than a list that runs backwards.
        if (Steps.MostlyFall(ticks) && !(basis == TimeBasis.TimeOfDay && context.Use == SeriesUse.Schedule))
        {
            Keep([.. Enumerable.Range(0, ticks.Length).Reverse()]);
        }

        List<ClockChange> changes = [];
        var hasOffsets = readings.Exists(reading => reading.Time.OffsetQuarters is not null);
        var zone = context.Options.TimeZone ?? time.StatedZone ?? (basis == TimeBasis.Local && !hasOffsets ? context.DefaultZone : null);
        if (basis == TimeBasis.Local && !hasOffsets)
        {
            if (time.Parts[^1].IsNumbered)
            {
                Zones.NumberedToWallClock(ticks, readings, zone);
            }

            if (Zones.WithRepeatedHourInOrder(ticks) is { } asTheyHappened)
            {
                Keep(asTheyHappened);
            }

            LeaveOut(EmptyRows.InSkippedHour(ticks, values, zone));
        }

        durations = ends is null
            ? null
            : StatedEnds.Durations(ticks, readings, ends, order, basis == TimeBasis.Local ? zone : null, context);
        if (basis == TimeBasis.Local && (zone is not null || hasOffsets))
        {
            Zones.ToUtc(ticks, readings, zone, context);
            basis = TimeBasis.Utc;
        }
        else if (basis == TimeBasis.Local && Steps.Usual(ticks) is { } usual)
        {
            changes = Zones.RemoveDaylightSaving(ticks, usual, readings, context);
        }
        else if (readings[0].Time.OffsetQuarters is { } quarters)
        {
            zone = Zones.ToOffset(ticks, readings, quarters);
        }

        Steps.ApplyGiven(ticks, isDated: basis > TimeBasis.TimeOfDay, context);
        if (Ordering.SortAndDeduplicate(ticks, values, readings, basis, context) is { } kept)
        {
            Keep(kept);
        }

        if (!context.IsDemand && EmptyRows.BetweenSlowerValues(ticks, values) is { Count: > 0 } fillers)
        {
            // Any stated ends are those of the rows, and not of these values.
            durations = null;
            LeaveOut(fillers);
            context.Notes.Add("Its values come at a slower pace than its rows, so the empty rows between them are left out.");
        }

        var step = Steps.Usual(ticks, durations) ?? context.Options.Step?.Ticks
            ?? throw new BadInputException("it holds one time only. Say how long that value lasts with --step.");
        var origin = ticks[0];
        var sinceFirst = Array.ConvertAll(ticks, each => each - origin);
        return new(sinceFirst, values, [.. readings.Select(reading => reading.Line)], step, basis)
        {
            WrittenClockTicks = (readings[0].Time.ClockTicks, readings[^1].Time.ClockTicks),
            OriginTicks = origin,
            ClockChanges = changes,
            Zone = zone,
            Durations = durations,
        };

        void LeaveOut(HashSet<int> rows)
        {
            if (rows.Count > 0)
            {
                Keep([.. Enumerable.Range(0, ticks.Length).Where(row => !rows.Contains(row))]);
            }
        }

        void Keep(List<int> rows)
        {
            T[] Of<T>(IReadOnlyList<T> all) => [.. rows.Select(row => all[row])];
            ticks = Of(ticks);
            values = Of(values);
            readings = [.. Of(readings)];
            ends = ends is null ? null : [.. Of(ends)];
            durations = durations is null ? null : Of(durations);
        }
    }

    /// <summary>Moves times that mark the ends of their intervals back to the starts.</summary>
    public Timeline WithStarts(long[] starts)
    {
        var origin = OriginTicks + starts[0];
        return this with
        {
            Ticks = Array.ConvertAll(starts, start => start - starts[0]),
            OriginTicks = origin >= 0 ? origin : Periodic.Wrap(TimeSpan.TicksPerDay, origin),
        };
    }

    /// <summary>What the file's clock showed at some time after the first row.</summary>
    public Func<TimeSpan, DateTime> ClockAt => Clock(OriginTicks, ClockChanges);

    /// <summary>Static, so that whoever keeps the clock does not keep the rows.</summary>
    private static Func<TimeSpan, DateTime> Clock(long originTicks, List<ClockChange> changes) => elapsed =>
    {
        var ticks = originTicks + elapsed.Ticks;
        return new(ticks + changes.FindLast(change => change.FromTicks <= ticks).AheadTicks);
    };

    private static (long[] Ticks, TimeBasis Basis, DateOrder Order) Written(List<Reading> readings, TimeColumns time, ReadContext context)
    {
        if (time.IsAbsent)
        {
            var step = context.Options.Step ?? throw new BadInputException(
                "no column holds times. If its rows are evenly spaced, give the seconds between them with --step.");
            var blanks = readings[^1].Line - readings[0].Line + 1 - readings.Count;
            if (blanks > 0)
            {
                context.Notes.Add($"No time passes in the {Plural.Of(blanks, context.RowWord)} without data among its rows.");
            }

            return (Steps.Even(0, step, readings.Count), TimeBasis.Elapsed, default);
        }

        var undatedBasis = time.IsElapsed ? TimeBasis.Elapsed : TimeBasis.TimeOfDay;
        return readings.Exists(reading => reading.Time.HasDate)
            ? WallClock.Read(readings, time, context)
            : ([.. readings.Select(reading => reading.Time.ClockTicks)], undatedBasis, default);
    }
}
