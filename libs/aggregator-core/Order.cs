namespace Apportion.Control.Aggregating;

/// <summary>An accepted demand. It runs by the monotonic clock, so no step of the wall clock lengthens it or brings it back.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
/// <param name="ByTheClock">
/// Its times, if they were given or stored as wall times, and so mean something else once a wrong clock is set.
/// </param>
internal sealed record Order(string? Id, double? Watts, TimeSpan StartAt, TimeSpan EndAt, Window? ByTheClock)
{
    /// <summary>When a newer demand last began while this one waited. It is void if a clock that is set shows it to be earlier.</summary>
    public TimeSpan OvertakenAt { get; init; } = TimeSpan.MinValue;
}

/// <summary>A demand's times on the wall clock.</summary>
internal readonly record struct Window(DateTimeOffset Start, DateTimeOffset Until);
