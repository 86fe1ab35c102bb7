namespace Apportion.Profiles;

internal static class Periodic
{
    /// <summary>A time's position within a period, never negative: -1 h within a day is 23 h.</summary>
    public static long Wrap(long periodTicks, long ticks) => ((ticks % periodTicks) + periodTicks) % periodTicks;

    /// <inheritdoc cref="Wrap(long, long)"/>
    public static TimeSpan Wrap(TimeSpan period, TimeSpan time) => TimeSpan.FromTicks(Wrap(period.Ticks, time.Ticks));
}
