using System.CommandLine;
using Apportion.Cli.Check;
using Apportion.Cli.Fleets;
using Apportion.Cli.Plots;
using Apportion.Consensus;
using Apportion.Contracts;

namespace Apportion.Cli.Simulating;

/// <summary>Runs the services' own logic in simulated time: one scenario for one seed or many, or a campaign of random ones.</summary>
internal static class SimulateCommand
{
    // A few minutes of computing.
    private const double MaxMessagesInCycle = 5e7;

    public static Command Create()
    {
        var command = new Command("simulate", "Run a fleet's real logic in simulated time, and measure how well it follows a demand.");
        var options = new ScenarioOptions();
        options.AddTo(command);
        Array.ForEach<Option>([.. RunFiles.Options, .. PrintedRuns.Options], command.Add);
        Campaign.AddTo(command);
        PrintedRuns.ExcludeOthers(command);
        command.SetAction((parsed, cancel) => RunAsync(parsed, options, cancel));
        return command;
    }

    private static Task RunAsync(ParseResult parsed, ScenarioOptions options, CancellationToken cancel)
    {
        if (PrintedRuns.IsAsked(parsed))
        {
            return PrintedRuns.RunAsync(parsed, options, cancel);
        }

        if (Campaign.IsAsked(parsed))
        {
            return Campaign.RunAsync(parsed, cancel);
        }

        var scenario = options.Read(parsed, SeedRange.Read(parsed).First);
        RunFiles.Check(parsed, scenario);
        RefuseEndlessRun(scenario);
        scenario.Notes.Concat(Notes(parsed, scenario)).Concat(HiddenFaults.Notes(scenario.Fleet)).ToList().ForEach(parsed.Note);
        return parsed.GetValue(SeedRange.Seeds) is null
            ? RunOnceAsync(parsed, scenario, cancel)
            : RepeatedRuns.RunAsync(parsed, scenario, seed => options.Reseed(parsed, scenario, seed), cancel);
    }

    private static IEnumerable<string> Notes(ParseResult parsed, Scenario scenario)
    {
        var fleet = scenario.Fleet;
        if (fleet.Faults.All(fault => fault is { DelayMs: 0, JitterMs: 0 }))
        {
            yield return "The links have next to no delay. For a radio network, try --delay-ms 10 --jitter-ms 20 --loss 0.05.";
        }

        if (scenario.Speed != 1 && fleet.Nodes.SelectMany(node => node.Resources).Any(resource => resource.CapacityWattHours is not null))
        {
            yield return $"--speed does not apply to batteries, so they last as if {scenario.Speed} times as large.";
        }

        if (fleet.FaultPeriods.Count(period => period.At >= scenario.Duration) is > 0 and var tooLate)
        {
            yield return $"The run ends before {tooLate} of the faults can begin. Give it a longer --duration.";
        }

        if (scenario.Frequency is null && (fleet.FrequencyCurve ?? fleet.StandingDemand?.FrequencyCurve) is not null)
        {
            yield return "The nodes have no frequency, so they serve the plain demand. Play one with --frequency.";
        }

        var expectsIterations = ScenarioOptions.TunesRatio(parsed) || parsed.GetValue(RunFiles.Ratios) is not null;
        if (expectsIterations && fleet.Consensus.Solver == SolverKind.Sweep)
        {
            yield return "The solver is sweep, which sums exactly in one iteration. For ratios that converge, add --solver ratio.";
        }
    }

    private static async Task RunOnceAsync(ParseResult parsed, Scenario scenario, CancellationToken cancel)
    {
        var (tracePath, plotPath) = (parsed.GetValue(RunFiles.Trace), parsed.GetValue(RunFiles.Plot));
        var ratiosPath = parsed.GetValue(RunFiles.Ratios);
        scenario.DrawnFaults.Select(fault => $"Drawn: {fault}").ToList().ForEach(parsed.Note);
        var experiment = new Experiment(ratiosPath is null ? scenario : WithEveryIteration(scenario));
        var siteTrace = new SiteTrace(experiment);
        var trace = (tracePath ?? plotPath) is null ? null : new Trace(experiment, siteTrace.Series());
        var ratios = ratiosPath is null ? null : new RatioLog(experiment);
        var report = await parsed.WithProgressAsync("Simulating", progress => Scorer.Run(experiment, progress), cancel);
        parsed.Print(report, report.Describe());
        if (scenario.Fleet.FaultPeriods.Any(period => !period.IsAlways && period.At.TotalSeconds < report.SettledS))
        {
            parsed.Note("A fault with times began before the fleet first agreed, and the errors count only from that agreement on.");
        }

        if (tracePath is not null)
        {
            trace?.SaveCsv(tracePath);
        }

        if (plotPath is not null && trace is not null)
        {
            FigureFile.Save(siteTrace.Draw(trace, report), plotPath);
        }

        if (ratiosPath is not null && ratios is not null)
        {
            RatioTable.Save(ratios.Rows, ratiosPath);
            if (ratios.IsCutShort)
            {
                parsed.Note($"{ratiosPath} has only the first cycles: it ends with the one that passes {RatioTable.MaxRows} rows.");
            }
        }

        if (report.Violations.Count > 0)
        {
            throw new OperationFailedException("The protocol broke a promise. Please report this, with the fleet file and the command.");
        }

        if (report.SettledS is null)
        {
            throw new OperationFailedException($"The whole fleet did not agree within {Terminal.Seconds(report.DurationS)}. "
                + "Give it a longer --duration or --solver sweep, and see that no fault cuts it in two.");
        }
    }

    private static Scenario WithEveryIteration(Scenario scenario)
    {
        var consensus = scenario.Fleet.Consensus with { MaxTracePoints = RatioTable.MaxPoints(scenario.Fleet.Nodes.Count) };
        return scenario with { Fleet = scenario.Fleet with { Consensus = consensus } };
    }

    private static void RefuseEndlessRun(Scenario scenario)
    {
        if (scenario.Duration is null && scenario.LastFaultChange > ScenarioOptions.LongestRun)
        {
            throw new BadInputException($"A fault begins or ends after the limit of {ScenarioOptions.LongestRun.Days} days. "
                + "Bound the run with --duration, or leave out the 'until_s' of a fault that is never to end.");
        }

        if (scenario.Duration is null && CycleEstimate.Of(scenario.Fleet).Messages is > MaxMessagesInCycle and var messages)
        {
            throw new BadInputException($"One cycle of the ratio solver on this fleet takes about {messages:0e0} messages. "
                + "Use --solver sweep, or bound the run with --duration.");
        }
    }
}
