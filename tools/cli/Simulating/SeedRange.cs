using System.Collections.Concurrent;
using System.CommandLine;

namespace Apportion.Cli.Simulating;

/// <summary>The seeds that <c>--seed</c> and <c>--seeds</c> ask for.</summary>
internal sealed record SeedRange(int First, int Count)
{
    public static Option<int?> Seeds { get; } = NumberOption.Whole(
        "--seeds",
        1,
        1_000_000,
        "Run this many seeds, from --seed on: of --fleet or --topology if given, else of random fleets under random faults.");

    public static SeedRange Read(ParseResult parsed) => new(parsed.GetValue(ScenarioOptions.Seed) ?? 1, parsed.GetValue(Seeds) ?? 1);

    /// <summary>Runs the seeds on every core, and gives the results in the order in which they are ready.</summary>
    public IEnumerable<T> Run<T>(Func<int, T> run, Action<double> progress, CancellationToken cancel)
    {
        // Seeds differ a hundredfold in cost, so each core takes one at a time.
        var results = Partitioner.Create(Enumerable.Range(First, Count), EnumerablePartitionerOptions.NoBuffering)
            .AsParallel().WithCancellation(cancel).WithMergeOptions(ParallelMergeOptions.NotBuffered)
            .Select(run);
        var done = 0;
        foreach (var result in results)
        {
            yield return result;
            progress((double)++done / Count);
        }
    }
}
