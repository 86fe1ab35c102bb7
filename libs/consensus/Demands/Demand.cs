namespace Apportion.Consensus.Demands;

/// <summary>The paper's rho-d, lent for a time. The aggregator alone numbers demands, and the higher number wins.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
/// <param name="Entry">The paper's demand circulation nodes.</param>
public readonly record struct Demand(long Number, double? Watts, IReadOnlyList<string> Entry, TimeSpan TimeLeft)
{
    /// <summary>The most that are named at once, so that a decision can list those that took part as the bits of one word.</summary>
    public const int MaxEntryNodes = 64;

    public static TimeSpan MaxTimeLeft => TimeSpan.FromDays(1);

    /// <summary>
    /// How much of a number that is heard to believe. Numbers end at 2^53, and counting from the clock never comes near half of that.
    /// Beyond the half, one message raises a number by one stride at most, so a stray one leaves room to outbid it.
    /// </summary>
    public static long Believe(long heard, long known) => Math.Min(heard, Math.Max(known, 1L << 52) + (1L << 32));
}
