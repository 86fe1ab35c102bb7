using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Text;

namespace Apportion.Cli.Simulating;

/// <summary><c>simulate --seeds</c> with a fleet: one scenario for many seeds, each exactly as <c>--seed</c> alone would run it.</summary>
internal static class RepeatedRuns
{
    /// <summary>Each run's report is kept, and has an entry for each resource.</summary>
    private const int MaxEntries = 1_000_000;

    private static readonly (string Key, string Name, Func<SimulationReport, double?> Read)[] Figures =
    [
        ("settled_s", "First agreed (s)", run => run.SettledS),
        ("mean_error_w", "Mean error (W)", run => run.ErrorW?.Mean),
        ("max_error_w", "Worst error (W)", run => run.ErrorW?.Max),
        ("cycle_s", "Cycle (s)", run => run.CycleS),
        ("cycle_iterations", "Iterations in a cycle", run => run.CycleIterations),
        ("messages", "Messages", run => run.Messages),
        ("unserved_wh", "Unserved (Wh)", run => run.UnservedWh),
    ];

    public static async Task RunAsync(ParseResult parsed, Scenario first, Func<int, Scenario> read, CancellationToken cancel)
    {
        var seeds = SeedRange.Read(parsed);
        var mostSeeds = MaxEntries / (10 + first.Fleet.Nodes.Sum(node => node.Resources.Count));
        if (seeds.Count > mostSeeds)
        {
            throw new BadInputException($"The limit for this fleet is {mostSeeds} seeds at a time. Run the rest from a later --seed.");
        }

        SimulationReport Run(int seed) => Scorer.Run(new(read(seed)), _ => cancel.ThrowIfCancellationRequested());
        var runs = await parsed.WithProgressAsync(
            "Simulating", progress => seeds.Run(Run, progress, cancel).OrderBy(run => run.Seed).ToList(), cancel);
        var failed = runs.FindAll(run => run.Violations.Count > 0 || run.SettledS is null);
        var summary = Figures.ToDictionary(figure => figure.Key, figure => Spread.Of(runs.Select(run => (run.Seed, figure.Read(run)))));
        var table = Terminal.Columns(Figures.Select(figure => Spread.Row(figure.Name, summary[figure.Key])).Prepend(Spread.Header));
        parsed.Print(
            new { runs[0].Fleet, Seeds = seeds.Count, FirstSeed = seeds.First, Failed = failed.Count, Summary = summary, Runs = runs },
            $"Fleet {runs[0].Fleet}: {Plural.Of(runs[0].Nodes, "node")}, {string.Join(" or ", runs.Select(run => run.Solver).Distinct())}, "
            + $"{Plural.Of(seeds.Count, "seed")} from {seeds.First}, {failed.Count} failed\n\n{table}");
        if (failed.Count > 0)
        {
            var worst = failed.Find(run => run.Violations.Count > 0) ?? failed[0];
            throw new OperationFailedException($"{Plural.Of(failed.Count, "run")} failed. Seed {worst.Seed}: "
                + (worst.Violations is [var violation, ..] ? violation : "the whole fleet never agreed, so the errors leave it out.")
                + $" To repeat it, give --seed {worst.Seed} in place of --seeds.");
        }
    }
}
