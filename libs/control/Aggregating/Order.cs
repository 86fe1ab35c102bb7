namespace Apportion.Control.Aggregating;

/// <summary>An accepted demand. It runs by the monotonic clock, so no step of the wall clock lengthens it or brings it back.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
/// <param name="ByTheClock">
/// Its times, if they were given or stored as wall times, and so mean something else once a wrong clock is set.
/// </param>
internal sealed record Order(string? Id, double? Watts, TimeSpan StartAt, TimeSpan EndAt, Window? ByTheClock);

/// <summary>A demand's times on the wall clock.</summary>
internal readonly record struct Window(DateTimeOffset Start, DateTimeOffset Until);
