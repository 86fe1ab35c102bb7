using System.CommandLine;
using Apportion.Cli.Check;
using Apportion.Cli.Fleets;
using Apportion.Cli.Plots;
using Apportion.Contracts;

namespace Apportion.Cli.Simulating;

/// <summary>Runs the services' own logic in simulated time: one scenario, or a campaign of random ones.</summary>
internal static class SimulateCommand
{
    // A few minutes of computing.
    private const double MaxMessagesInCycle = 5e7;

    private static readonly Option<string?> TraceFile = new("--trace") { Description = "Write the run as CSV.", HelpName = "file" };
    private static readonly Option<string?> PlotFile = new("--plot") { Description = "Draw the run as PNG or SVG.", HelpName = "file" };

    public static Command Create()
    {
        var command = new Command("simulate", "Run a fleet's real logic in simulated time, and measure how well it follows a demand.");
        var options = new ScenarioOptions();
        options.AddTo(command);
        Array.ForEach<Option>([TraceFile, PlotFile], command.Add);
        Campaign.AddTo(command);
        command.SetAction((parsed, cancel) =>
            Campaign.IsAsked(parsed) ? Campaign.RunAsync(parsed, cancel) : RunAsync(parsed, options.Read(parsed), cancel));
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, Scenario scenario, CancellationToken cancel)
    {
        var (tracePath, plotPath) = (parsed.GetValue(TraceFile), parsed.GetValue(PlotFile));
        if (plotPath is not null)
        {
            FigureFile.CheckFormat(plotPath);
        }

        OutputFile.RefuseClashes(scenario.Files, new[] { tracePath, plotPath }.OfType<string>());
        RefuseEndlessRun(scenario);
        ProfileNotes.Of(scenario.Profiles.Concat(scenario.Load.Profiles), scenario.Signal).ForEach(parsed.Note);
        if (scenario.Fleet.Faults.All(fault => fault is { DelayMs: 0, JitterMs: 0 }))
        {
            parsed.Note("The links have next to no delay. For a radio network, try --delay-ms 10 --jitter-ms 20 --loss 0.05.");
        }

        var resources = scenario.Fleet.Nodes.SelectMany(node => node.Resources);
        if (scenario.Speed != 1 && resources.Any(resource => resource.CapacityWattHours is not null))
        {
            parsed.Note($"--speed does not apply to batteries, so they last as if {scenario.Speed} times as large.");
        }

        var experiment = new Experiment(scenario);
        var scorer = scenario.Signal is null ? null : new Scorer(experiment);
        var siteTrace = new SiteTrace(experiment);
        var trace = (tracePath ?? plotPath) is null ? null : new Trace(experiment, siteTrace.Series());
        var report = await parsed.WithProgressAsync("Simulating", experiment.Run, cancel);
        report = scorer?.AddTo(report) ?? report;
        parsed.Print(report, report.Describe());
        if (tracePath is not null)
        {
            trace?.SaveCsv(tracePath);
        }

        if (plotPath is not null && trace is not null)
        {
            FigureFile.Save(siteTrace.Draw(trace, report), plotPath);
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

    private static void RefuseEndlessRun(Scenario scenario)
    {
        if (scenario.Duration is null && CycleEstimate.Of(scenario.Fleet).Messages is > MaxMessagesInCycle and var messages)
        {
            throw new BadInputException($"One cycle of the ratio solver on this fleet takes about {messages:0e0} messages. "
                + "Use --solver sweep, or bound the run with --duration.");
        }
    }
}
