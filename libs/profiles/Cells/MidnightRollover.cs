using Apportion.Contracts;

namespace Apportion.Profiles.Cells;

/// <summary>Counts the midnights that a run of times without dates has passed, so that 0:00 after 23:59 is a minute later.</summary>
internal sealed class MidnightRollover
{
    private const long MaxTicks = Limits.SeriesDays * TimeSpan.TicksPerDay;

    private long passedTicks;
    private long previousTicks;

    public Timestamp Apply(Timestamp stamp)
    {
        if (stamp.HasDate)
        {
            return stamp;
        }

        // A fall of less than half a day is a row out of order, or a clock that lacks its AM and PM.
        if (previousTicks - stamp.ClockTicks > TimeSpan.TicksPerDay / 2 && previousTicks <= TimeSpan.TicksPerDay && passedTicks < MaxTicks)
        {
            passedTicks += TimeSpan.TicksPerDay;
        }

        previousTicks = stamp.ClockTicks;
        return stamp with { ClockTicks = stamp.ClockTicks + passedTicks };
    }
}
