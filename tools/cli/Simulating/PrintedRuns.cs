using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Hosting;

namespace Apportion.Cli.Simulating;

/// <summary><c>simulate --printed</c>: one cycle of the paper's Algorithm 1 exactly as printed, for each seed.</summary>
internal static class PrintedRuns
{
    private const int MaxNodesListed = 20;

    private static readonly Option<bool> Printed =
        new("--printed") { Description = "In place of the nodes' logic, run one cycle of the paper's Algorithm 1 exactly as printed." };

    private static readonly Option<int?> Diameter =
        NumberOption.Whole("--diameter", 1, Limits.Nodes, "With --printed: the paper's D; the graph's diameter unless given.");

    private static readonly Option<int?> MaxIterations =
        NumberOption.Whole("--max-iterations", 1, 100_000_000, "With --printed: when to give up; 100000, or fewer on a large graph.");

    public static Option[] Options => [Printed, Diameter, MaxIterations];

    public static bool IsAsked(ParseResult parsed) =>
        parsed.GetValue(Printed) || (parsed.GetValue(Diameter) ?? parsed.GetValue(MaxIterations)) is not null;

    /// <summary>Call it when the command has all its options.</summary>
    public static void ExcludeOthers(Command command) => command.AddExclusive(Options, OptionsWithoutEffect(command));

    public static async Task RunAsync(ParseResult parsed, ScenarioOptions options, CancellationToken cancel)
    {
        RefuseStrayOptions(parsed);
        PrintedProblem Pose(Scenario scenario) => new(scenario, parsed.GetValue(Diameter), parsed.GetValue(MaxIterations));

        var seeds = SeedRange.Read(parsed);
        var scenario = options.Read(parsed, seeds.First);
        var ratiosPath = parsed.GetValue(RunFiles.Ratios);
        RunFiles.Check(parsed, scenario);
        var problem = Pose(scenario);
        scenario.Notes.Concat(Notes(scenario, problem)).ToList().ForEach(parsed.Note);

        var results = await parsed.WithProgressAsync("Iterating", _ => problem.Solve(cancel), cancel);
        PrintedRun Run(int seed)
        {
            var next = Pose(options.Reseed(parsed, scenario, seed));
            return next.Summarise(next.Solve(cancel));
        }

        var others = await parsed.WithProgressAsync(
            "Iterating", progress => new SeedRange(seeds.First + 1, seeds.Count - 1).Run(Run, progress, cancel).ToList(), cancel);
        List<PrintedRun> runs = [problem.Summarise(results), .. others.OrderBy(run => run.Seed)];
        var references = scenario.Fleet.Nodes.Zip(results, (node, result) => (node.Id, result?.ReferenceWatts))
            .ToDictionary(node => node.Id, node => double.IsFinite(node.ReferenceWatts ?? 0) ? node.ReferenceWatts : null);
        var algorithm = problem.Algorithm;
        var report = new Report(
            scenario.Fleet.Name, references.Count, algorithm.Diameter, algorithm.MaxDelay, algorithm.Tolerance, algorithm.MaxIterations,
            problem.DemandWatts, runs, seeds.Count == 1 ? references : null);
        parsed.Print(report, report.Describe());
        if (ratiosPath is not null)
        {
            RatioTable.Save(problem.Ratios(runs[0], cancel), ratiosPath);
        }

        if (report.Unfinished == runs.Count)
        {
            throw new OperationFailedException($"Not every node stopped within {algorithm.MaxIterations} iterations. "
                + "Try more with --max-iterations, or a larger --tolerance. Under loss, some nodes may never stop.");
        }
    }

    private static Option[] OptionsWithoutEffect(Command command) =>
        [.. command.Options.Except([.. Options, .. ScenarioOptions.OfOneCycle, SeedRange.Seeds, RunFiles.Ratios, CommonOptions.Json])];

    private static void RefuseStrayOptions(ParseResult parsed)
    {
        if (!parsed.GetValue(Printed))
        {
            throw new BadInputException("--diameter and --max-iterations are for Algorithm 1 as printed. Add --printed.");
        }

        var withoutEffect = OptionsWithoutEffect(parsed.CommandResult.Command);
        if (Array.Find(withoutEffect, option => parsed.GetResult(option) is { Implicit: false }) is { } stray)
        {
            throw new BadInputException($"--printed runs one cycle, in steps and not in time, so {stray.Name} would have no effect. "
                + "Leave it out. Give a delay in steps with --max-delay.");
        }
    }

    private static IEnumerable<string> Notes(Scenario scenario, PrintedProblem problem)
    {
        var fleet = scenario.Fleet;
        var hasTimes = fleet.NodeFaults.Count > 0 || fleet.FaultPeriods.Any(period => !period.IsAlways);
        if (hasTimes || fleet.Faults.Any(fault => fault.DelayMs + fault.JitterMs + fault.Late + fault.Duplicate > 0))
        {
            yield return "Of the faults, only 'loss' and 'cut' without times count here. Give a delay in steps with --max-delay.";
        }

        if (!problem.IsDemandInReach)
        {
            yield return "The demand is out of the fleet's reach, and nothing in Algorithm 1 holds the references within the ratings.";
        }
    }

    /// <param name="ReferencesW">By node, for a single seed. Null for a node that never stopped.</param>
    private sealed record Report(
        string Fleet, int Nodes, int Diameter, int MaxDelay, double Tolerance, int MaxIterations, double DemandW,
        IReadOnlyList<PrintedRun> Runs, Dictionary<string, double?>? ReferencesW)
    {
        public int Seeds => Runs.Count;

        public int Unfinished => Runs.Count(run => run.TotalW is null);

        public Dictionary<string, Spread?> Summary => new()
        {
            ["iterations"] = Spread.Of(Runs.Select(run => (run.Seed, (double?)run.Iterations))),
            ["abs_miss_w"] = Spread.Of(Runs.Select(run => (run.Seed, run.MissW < 0 ? -run.MissW : run.MissW))),
        };

        public string Describe()
        {
            var title = $"Algorithm 1 as printed on fleet {Fleet}: {Plural.Of(Nodes, "node")}, {Terminal.Watts(DemandW)}, "
                + $"D = {Diameter}, delay bound {MaxDelay}, tolerance {Tolerance:0.########}";
            return Runs is [var run]
                ? $"{title}, seed {run.Seed}\n\n{Terminal.Columns(Rows(run))}"
                : $"{title}\n{Seeds} seeds from {Runs[0].Seed}, of which {Unfinished} never stopped and are left out\n\n"
                    + Terminal.Columns(
                        [Spread.Header, Spread.Row("Iterations", Summary["iterations"]), Spread.Row("Miss (W)", Summary["abs_miss_w"])]);
        }

        private static string Watts(double? watts) => watts is { } known ? $"{Math.Round(known, 3) + 0.0:0.###} W" : "unknown";

        private IEnumerable<string[]> Rows(PrintedRun run)
        {
            var stopped = run.Iterations is { } count ? $"after {Plural.Of(count, "iteration")}" : $"{run.NodesStopped} of {Nodes} nodes";
            yield return ["Stopped", stopped];
            yield return ["Total", Watts(run.TotalW)];
            yield return ["Miss", Watts(run.MissW)];
            foreach (var (node, watts) in Nodes <= MaxNodesListed ? ReferencesW! : [])
            {
                yield return [node, Terminal.Watts(watts)];
            }
        }
    }
}
