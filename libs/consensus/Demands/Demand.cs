namespace Apportion.Consensus.Demands;

/// <summary>The paper's rho-d, lent for a time. The aggregator alone numbers demands, and the higher number wins.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
/// <param name="Entry">The paper's demand circulation nodes.</param>
public readonly record struct Demand(long Number, double? Watts, IReadOnlyList<string> Entry, TimeSpan TimeLeft)
{
    /// <summary>The most that are named at once, so that a decision can list those that took part as the bits of one word.</summary>
    public const int MaxEntryNodes = 64;

    public static TimeSpan MaxTimeLeft => TimeSpan.FromDays(1);
}
