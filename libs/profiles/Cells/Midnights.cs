namespace Apportion.Profiles.Cells;

/// <summary>Counts the midnights that a run of times without dates has passed, so that 0:00 after 23:59 is a minute later.</summary>
internal sealed class Midnights
{
    private const long MostTicks = 36_600 * TimeSpan.TicksPerDay;

    private long _passedTicks;
    private long _previousTicks;

    public Stamp Carry(Stamp stamp)
    {
        if (stamp.HasDate)
        {
            return stamp;
        }

        // A fall of less than half a day is a row out of order, or a clock that lacks its AM and PM.
        if (_previousTicks - stamp.ClockTicks > TimeSpan.TicksPerDay / 2 && _previousTicks <= TimeSpan.TicksPerDay && _passedTicks < MostTicks)
        {
            _passedTicks += TimeSpan.TicksPerDay;
        }

        _previousTicks = stamp.ClockTicks;
        return stamp with { ClockTicks = stamp.ClockTicks + _passedTicks };
    }
}
