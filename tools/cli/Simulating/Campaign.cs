using System.CommandLine;
using Apportion.Cli.Fleets;
using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Hosting;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary><c>simulate --seeds</c> without a fleet: random fleets under random faults, one for each seed and solver.</summary>
internal static class Campaign
{
    /// <summary>Of four seeds, one also runs a site with a meter and a limit, and another a pair of aggregators. Those cost more.</summary>
    private const int SeedsPerExtraRun = 4;

    private static readonly Option<int?> Seeds = SeedRange.Seeds;

    private static readonly Option<Sabotage?> Sabotaged =
        WordOption.Of<Sabotage>("--sabotage", "With --seeds: break the protocol on purpose, to see the checks fail.");

    /// <summary>Call it when the command has all its other options.</summary>
    public static void AddTo(Command command)
    {
        Array.ForEach<Option>([Seeds, Sabotaged, CommonOptions.Json], command.Add);
        command.AddExclusive([Sabotaged], ScenarioOnlyOptions(command));
        command.AddExclusive([Seeds], [.. RunFiles.Options]);

        // Seeds of the user's own scenario heed the variables that one seed of it does.
        command.AddExclusive(
            [Seeds], ScenarioOnlyOptions(command), unless: [CommonOptions.Fleet, TopologyOptions.Shape, .. PrintedRuns.Options]);
    }

    public static bool IsAsked(ParseResult parsed) =>
        parsed.GetValue(Sabotaged) is not null || (parsed.GetValue(Seeds) is not null && !ScenarioOptions.NamesFleet(parsed));

    public static async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var count = parsed.GetValue(Seeds)
            ?? throw new BadInputException("--sabotage belongs to a campaign. Add --seeds, as in --seeds 300.");
        var scenarioOptions = ScenarioOnlyOptions(parsed.CommandResult.Command);
        if (scenarioOptions.FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new BadInputException($"The campaign draws its own fleets, faults and demands, so {stray.Name} would have no effect. "
                + "Leave it out. To run seeds of your own fleet, give --fleet or --topology, and no --sabotage.");
        }

        var (first, sabotage) = (parsed.GetValue(ScenarioOptions.Seed) ?? 1, parsed.GetValue(Sabotaged) ?? Sabotage.None);
        var solvers = parsed.GetValue(ScenarioOptions.Solver) is { } only ? [only] : Enum.GetValues<SolverKind>();
        List<Tally> tallies = [];
        foreach (var solver in solvers)
        {
            tallies.Add(await parsed.WithProgressAsync(
                $"Injecting faults with {Terminal.Word(solver)}",
                progress => Run(new(first, count), solver, sabotage, progress, cancel),
                cancel));
        }

        var failed = tallies.Sum(tally => tally.Failed);
        parsed.Print(
            new { Seeds = count, FirstSeed = first, Sabotage = Terminal.Word(sabotage), Failed = failed, Solvers = tallies },
            Describe(tallies, count));
        if (tallies.FirstOrDefault(tally => tally.Failed > 0) is { FirstFailure: { } failure } failedTally)
        {
            var broken = sabotage == Sabotage.None ? "" : $" --sabotage {Terminal.Word(sabotage)}";
            throw new OperationFailedException($"{Plural.Of(failed, "run")} had a violation. To repeat the first: "
                + $"apportion simulate --seeds 1 --seed {failure.Seed} --solver {failedTally.Solver}{broken}");
        }
    }

    private static Option[] ScenarioOnlyOptions(Command command) =>
        [.. command.Options.Except([Seeds, Sabotaged, ScenarioOptions.Seed, ScenarioOptions.Solver, CommonOptions.Json])];

    private static Tally Run(SeedRange seeds, SolverKind solver, Sabotage sabotage, Action<double> progress, CancellationToken cancel) =>
        seeds.Run(seed => RunSeed(seed, solver, sabotage), progress, cancel)
            .Aggregate(new Tally(Terminal.Word(solver), 0, 0, 0, 0, null), (tally, run) => tally.With(run));

    private static FaultRunResult RunSeed(int seed, SolverKind solver, Sabotage sabotage)
    {
        var fleet = FaultRun.Of(seed, solver, sabotage);
        if (sabotage != Sabotage.None || fleet.Violations.Count > 0)
        {
            return fleet;
        }

        var extra = (seed % SeedsPerExtraRun) switch
        {
            0 => SiteFaultRun.Of(seed, solver),
            2 => StandbyRun.Of(seed, solver),
            _ => null,
        };
        return extra is null ? fleet : extra with
        {
            Cycles = fleet.Cycles + extra.Cycles,
            Messages = fleet.Messages + extra.Messages,
            WorstMiss = Math.Max(fleet.WorstMiss, extra.WorstMiss),
        };
    }

    private static string Describe(List<Tally> tallies, int seeds)
    {
        var table = Terminal.Columns(tallies
            .Select(tally =>
                (string[])[tally.Solver, $"{seeds}", $"{tally.Failed}", $"{tally.Cycles}", $"{tally.Messages}", $"{tally.WorstMiss:G3}"])
            .Prepend(["Solver", "Seeds", "Failed", "Cycles", "Messages", "Worst miss, as a share of what is allowed"]));
        var stories =
            from tally in tallies
            where tally.FirstFailure is not null
            let failure = tally.FirstFailure!
            select $"\n\nSeed {failure.Seed} with {tally.Solver}:\n  {string.Join("\n  ", failure.Story)}\n"
                + $"Violation: {failure.Violations[0]}";
        return table + string.Concat(stories);
    }

    private sealed record Tally(string Solver, int Failed, long Cycles, long Messages, double WorstMiss, FaultRunResult? FirstFailure)
    {
        // JSON has no word for a miss that is not a number.
        private const double HugeMiss = 1e99;

        public Tally With(FaultRunResult run)
        {
            var (hasFailed, miss) = (run.Violations.Count > 0, run.WorstMiss <= HugeMiss ? run.WorstMiss : HugeMiss);
            var firstFailure = hasFailed && !(FirstFailure?.Seed < run.Seed) ? run with { WorstMiss = miss } : FirstFailure;
            var failed = Failed + (hasFailed ? 1 : 0);
            return new(Solver, failed, Cycles + run.Cycles, Messages + run.Messages, Math.Max(WorstMiss, miss), firstFailure);
        }
    }
}
