namespace Apportion.Contracts.Fleets;

/// <summary>What is done to the messages on some links. Of the faults that match a link, the last one counts.</summary>
/// <param name="Link">
/// <c>*</c> for every link, <c>a/b</c> for one in both directions, <c>a&gt;b</c> for one direction. Either end may be <c>*</c>.
/// </param>
/// <param name="JitterMs">A further delay, uniform between 0 and this.</param>
/// <param name="Late">The share of messages that are held up further, by up to <paramref name="LateMs"/>.</param>
public sealed record FaultSpec(
    string Link,
    double DelayMs = 0,
    double JitterMs = 0,
    double Loss = 0,
    double Duplicate = 0,
    double Late = 0,
    double LateMs = 3000,
    bool Cut = false)
{
    public FaultPeriod Period { get; init; }

    /// <summary>Whether no message at all gets through.</summary>
    public bool PassesNothing => Cut || Loss >= 1;

    /// <summary>The one of <paramref name="faults"/> that counts at some time for messages from one node to another, if any.</summary>
    public static FaultSpec? On(IReadOnlyList<FaultSpec> faults, string from, string to, TimeSpan time)
    {
        for (var i = faults.Count - 1; i >= 0; i--)
        {
            if (faults[i].Period.Contains(time) && faults[i].Matches(from, to))
            {
                return faults[i];
            }
        }

        return null;
    }

    public bool Matches(string from, string to)
    {
        var split = Link.AsSpan().IndexOfAny('/', '>');
        if (split < 0)
        {
            return Link == "*";
        }

        var first = Link.AsSpan(0, split);
        var second = Link.AsSpan(split + 1);
        return (Covers(first, from) && Covers(second, to)) || (Link[split] == '/' && Covers(first, to) && Covers(second, from));
    }

    /// <summary>How many copies of a message arrive: 0, 1 or 2.</summary>
    public int DrawCopies(Random random) => Cut || random.NextDouble() < Loss ? 0 : random.NextDouble() < Duplicate ? 2 : 1;

    public TimeSpan DrawDelay(Random random) => TimeSpan.FromMilliseconds(
        DelayMs + (JitterMs * random.NextDouble()) + (random.NextDouble() < Late ? LateMs * random.NextDouble() : 0));

    private static bool Covers(ReadOnlySpan<char> end, string node) => end is "*" || end.SequenceEqual(node);
}
