namespace Apportion.Control.Aggregating;

/// <summary>An accepted demand. Its times are on the monotonic clock, so a step of the wall clock neither ends it nor brings it back.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
internal sealed record Order(string? Id, double? Watts, TimeSpan StartAt, TimeSpan EndAt);
