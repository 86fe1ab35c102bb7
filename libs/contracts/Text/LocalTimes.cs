namespace Apportion.Contracts.Text;

/// <summary>
/// What a time on a zone's clocks means, found by a round trip through UTC. The platform's own <c>IsInvalidTime</c> and
/// <c>IsAmbiguousTime</c> miss the changes of a zone whose daylight saving is negative, such as Europe/Dublin.
/// </summary>
public static class LocalTimes
{
    /// <summary>The offsets at which the clocks show this time, earlier instant first: none if it is skipped, two if repeated.</summary>
    public static TimeSpan[] Offsets(TimeZoneInfo zone, DateTime local) =>
    [
        .. new[] { OffsetBefore(zone, local), OffsetAt(zone, local.Ticks + TimeSpan.TicksPerDay) }
            .Distinct()
            .Where(offset => OffsetAt(zone, local.Ticks - offset.Ticks) == offset),
    ];

    /// <summary>The offset of its first instant, or for a skipped time that of a clock which nobody has put forward.</summary>
    public static TimeSpan FirstOffset(TimeZoneInfo zone, DateTime local) => Offsets(zone, local).FirstOrDefault(OffsetBefore(zone, local));

    private static TimeSpan OffsetBefore(TimeZoneInfo zone, DateTime local) => OffsetAt(zone, local.Ticks - TimeSpan.TicksPerDay);

    private static TimeSpan OffsetAt(TimeZoneInfo zone, long utcTicks) =>
        zone.GetUtcOffset(new DateTime(Math.Clamp(utcTicks, 0, DateTime.MaxValue.Ticks), DateTimeKind.Utc));
}
