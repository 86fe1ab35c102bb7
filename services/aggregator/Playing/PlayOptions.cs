namespace Apportion.Aggregator.Playing;

/// <summary>How the aggregator plays its fleet's <c>demand</c>.</summary>
/// <param name="Replay">Begins afresh, even if it has been played before or an operator has said off.</param>
/// <param name="Speed">For a demonstration: from the first row, at this many times real time, in step with the profiles.</param>
public sealed record PlayOptions(bool Replay = false, double? Speed = null);
