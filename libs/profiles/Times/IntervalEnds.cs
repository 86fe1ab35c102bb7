using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>Settles whether a row's time is the start of its interval or the end.</summary>
internal static class IntervalEnds
{
    /// <param name="readings">In order of time.</param>
    public static bool AreMarked(TimeColumns time, List<Reading> readings, Timeline timeline, ReadContext context)
    {
        if (context.Options.Timestamps == IntervalEdge.End && timeline.Durations is not null)
        {
            throw new BadInputException("its rows state both their start and their end. Leave out --timestamps.");
        }

        if (context.Options.Timestamps is { } given)
        {
            return given == IntervalEdge.End && timeline.Basis != TimeBasis.Elapsed;
        }

        if (time.MarksIntervalEnds)
        {
            context.Notes.Add(
                "Its heading says that each time ends an interval, so each value starts one step earlier; --timestamps overrules that.");
            return true;
        }

        // Whole days that are stamped at their ends run from 00:30 to midnight, and not from midnight to 23:30.
        var looksSo = timeline is { Durations: null, Basis: not TimeBasis.Elapsed }
            && readings[0].Time.ClockTicks == timeline.StepTicks && readings[^1].Time.ClockTicks % TimeSpan.TicksPerDay == 0;
        if (!looksSo)
        {
            return false;
        }

        // A schedule is played at the times that it states, and times without dates are no export of whole days.
        var isCertain = !context.IsDemand && timeline.Basis != TimeBasis.TimeOfDay;
        context.Notes.Add("Its times run from one step after midnight to midnight, " + (isCertain
            ? "so each is read as the end of its interval; --timestamps start overrules that."
            : "as if each ended its interval. They are read as starts; --timestamps end overrules that."));
        return isCertain;
    }
}
