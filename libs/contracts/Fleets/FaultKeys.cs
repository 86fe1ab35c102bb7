using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>The keys of a fault and their ranges, which the fleet file and <c>faults/set</c> share.</summary>
public static class FaultKeys
{
    private const string Every = "*";
    private const double MaxDelayMs = 600_000;
    private const double MaxSeconds = 366 * 24 * 3600;

    /// <param name="number">Gives the value of a key, from 0 to a maximum.</param>
    public static FaultSpec Read(string? link, Func<string, double, double?> number, Func<string, bool?> flag)
    {
        var defaults = new FaultSpec(link ?? Every);
        return defaults with
        {
            DelayMs = number("delay_ms", MaxDelayMs) ?? defaults.DelayMs,
            JitterMs = number("jitter_ms", MaxDelayMs) ?? defaults.JitterMs,
            Loss = number("loss", 1) ?? defaults.Loss,
            Duplicate = number("duplicate", 1) ?? defaults.Duplicate,
            Late = number("late", 1) ?? defaults.Late,
            LateMs = number("late_ms", MaxDelayMs) ?? defaults.LateMs,
            Cut = flag("cut") ?? defaults.Cut,
        };
    }

    /// <param name="seconds">Gives the value of a key, from 0 to a maximum.</param>
    /// <param name="refuse">Hears a key whose value is wrong, and the reason.</param>
    public static FaultPeriod ReadPeriod(Func<string, double, TimeSpan?> seconds, Action<string, string> refuse)
    {
        var period = new FaultPeriod(seconds("at_s", MaxSeconds) ?? TimeSpan.Zero, seconds("until_s", MaxSeconds));
        if (period.Until <= period.At)
        {
            refuse("until_s", $"the fault would end before it began. Give the time of its end, after {period.At.TotalSeconds} s.");
        }

        return period;
    }

    /// <summary>The nodes that a link names, or null when it is no link.</summary>
    public static string[]? NodesOf(string link) => link.Split('/', '>') switch
    {
        [Every] => [],
        [_, _] ends when ends.All(end => end == Every || Names.IsValid(end)) => [.. ends.Where(end => end != Every)],
        _ => null,
    };

    public static string NotALink(string link) =>
        $"{Spelling.Quote(link)} is not a link. Write \"*\" for all, \"a/b\" for both directions or \"a>b\" for one.";
}
