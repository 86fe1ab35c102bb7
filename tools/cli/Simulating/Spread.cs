namespace Apportion.Cli.Simulating;

/// <summary>How one figure varies over seeds.</summary>
/// <param name="MaxSeed">The first seed that gave the largest value.</param>
internal sealed record Spread(double Min, double Median, double Max, int MaxSeed)
{
    public static string[] Header => ["", "Least", "Median", "Most", "At seed"];

    /// <returns>Null if no seed has a value. Those without one are left out.</returns>
    public static Spread? Of(IEnumerable<(int Seed, double? Value)> runs)
    {
        var known = runs.Where(run => run.Value is not null).Select(run => (run.Seed, Value: run.Value!.Value))
            .OrderBy(run => run.Value).ThenByDescending(run => run.Seed).ToList();
        if (known.Count == 0)
        {
            return null;
        }

        var median = (known[(known.Count - 1) / 2].Value + known[known.Count / 2].Value) / 2;
        return new(known[0].Value, median, known[^1].Value, known[^1].Seed);
    }

    public static string[] Row(string name, Spread? spread) => spread is null
        ? [name, "unknown"]
        : [name, $"{spread.Min:0.###}", $"{spread.Median:0.###}", $"{spread.Max:0.###}", $"{spread.MaxSeed}"];
}
