using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Layouts;

namespace Apportion.Profiles.Times;

/// <summary>Settles whether a row's time is the start of its interval or the end.</summary>
internal static class IntervalEnds
{
    private const long Day = TimeSpan.TicksPerDay;

    public static bool AreMarked(Layout layout, Timeline timeline, ReadContext context)
    {
        var areMarked = Decide(layout, timeline, context);
        if (areMarked && context.Use == SeriesUse.Schedule && Steps.Count(timeline.Ticks, step => step != timeline.StepTicks) > 0)
        {
            throw new BadInputException("its times are the ends of uneven intervals. Say when each row starts, in a column of its own.");
        }

        return areMarked;
    }

    private static bool Decide(Layout layout, Timeline timeline, ReadContext context)
    {
        if (context.Options.Timestamps == IntervalEdge.End && timeline.Durations is not null)
        {
            throw new BadInputException("its rows state both their start and their end. Leave out --timestamps.");
        }

        if (context.Options.Timestamps is { } given)
        {
            return given == IntervalEdge.End && timeline.Basis != TimeBasis.Elapsed;
        }

        if (layout.Time.MarksIntervalEnds)
        {
            context.Notes.Add(
                "Its heading says that each time ends an interval, so each value starts one step earlier; --timestamps overrules that.");
            return true;
        }

        if (timeline is not { Durations: null, Basis: not TimeBasis.Elapsed, Ticks: [_, var firstStep, ..] })
        {
            return false;
        }

        // Whole days that are stamped at their ends run from 00:30 to midnight, or from 00:29:59 to 23:59, and not from midnight to 23:30.
        var (first, last) = timeline.WrittenClockTicks;
        var step = Steps.IsSteady(timeline.Ticks, 0) ? firstStep : timeline.StepTicks;
        var isCoarse = step >= 5 * TimeSpan.TicksPerMinute;
        var startsAfterMidnight = first == step || (isCoarse && first == step - TimeSpan.TicksPerSecond);
        var endsAtMidnight = last % Day == 0 || (isCoarse && last % Day >= Day - TimeSpan.TicksPerMinute);

        // A schedule is played at the times that it states, and times without dates are no export of whole days.
        var isExport = !context.IsDemand && timeline.Basis != TimeBasis.TimeOfDay;
        if (startsAfterMidnight && endsAtMidnight && isExport && !layout.Time.Parts[^1].Column.NamesIntervalStart())
        {
            context.Notes.Add(
                "Its times run from one step after midnight to midnight, "
                + "so each is read as the end of its interval; --timestamps start overrules that.");
            return true;
        }

        // Whole days of another zone, or of a market whose day starts at 06:00, show only in the minutes.
        var fillsDaysFromAnHour = step < TimeSpan.TicksPerHour && first % TimeSpan.TicksPerHour == step
            && (timeline.Ticks[^1] + step) % Day == 0;
        var hint = (startsAfterMidnight && (endsAtMidnight || isExport)) || (fillsDaysFromAnHour && isExport)
            ? $"Its times run from one step after {(startsAfterMidnight ? "midnight" : "a full hour")}, as if each ended its interval."
            : HintInOtherColumns(layout);
        if (hint is not null)
        {
            context.Notes.Add($"{hint} They are read as starts; --timestamps end overrules that.");
        }

        return false;
    }

    /// <summary>A sentence that says why the times may be ends, or null. No column has given the rows' ends.</summary>
    private static string? HintInOtherColumns(Layout layout)
    {
        static int Changes(IEnumerable<TimePart> parts) => parts.Select(part => part.Column.Sample.Distinct().Count()).Append(0).Max();

        // The end of a whole export stands still. One that moves with the rows may be their own time, on another clock.
        var time = layout.Time;
        if (time.EndParts is [.., var end] && Changes(time.EndParts) == Changes(time.Parts) && !time.Parts[^1].Column.NamesIntervalStart())
        {
            return $"{end.Column.Quoted} is not one step after its times, so they may be ends too.";
        }

        return layout.TotalColumn is { } total
            ? $"{total.Quoted} already includes each value at its time, as if the times ended their intervals."
            : null;
    }
}
