namespace Apportion.Contracts.Converters;

/// <summary>What a resource's own reading says that a load draws, or that PV has available.</summary>
/// <param name="Watts">Null if it is unknown.</param>
/// <param name="Problem">Why it is unknown, in a sentence.</param>
/// <param name="StaleAfter">How long the watts count.</param>
public sealed record ResourceReading(string Resource, double? Watts, string? Problem, TimeSpan StaleAfter);
