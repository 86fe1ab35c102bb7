using System.ComponentModel;

namespace Apportion.Consensus.Demands;

/// <summary>The paper's rho-d, valid for a time. The aggregator alone numbers demands, and the higher number wins.</summary>
/// <param name="Watts">Null for <c>off</c>.</param>
/// <param name="Entry">The paper's demand circulation nodes.</param>
public readonly record struct Demand(long Number, double? Watts, IReadOnlyList<string> Entry, TimeSpan TimeLeft)
{
    /// <summary>The most that are named at once, so that a decision can list those that took part as the bits of one word.</summary>
    public const int MaxEntryNodes = 64;

    public static TimeSpan MaxTimeLeft => TimeSpan.FromDays(1);

    /// <summary>What each node adds to <see cref="Watts"/> at the frequency that it measures. Null for a plain demand.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }

    /// <summary>The number to take from one that was heard, by a node or an aggregator whose highest so far is known.</summary>
    /// <remarks>
    /// Numbers end at 2^53, so a stray demand with that number could never be outbid. Honest numbers count from the clock and stay far
    /// below 2^52. Above 2^52, one message therefore raises the number by 2^32 at most.
    /// </remarks>
    public static long LimitNumber(long heard, long known) => Math.Min(heard, Math.Max(known, 1L << 52) + (1L << 32));

    /// <inheritdoc cref="LimitNumber"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static long Believe(long heard, long known) => LimitNumber(heard, known);
}
