using System.CommandLine;
using Apportion.Cli.Plots;
using Apportion.Cli.Simulating;
using Apportion.Contracts;
using Apportion.Hosting;

namespace Apportion.Cli.Reproducing;

/// <summary>Runs the paper's experiments, and writes our figures and a table of its results beside ours.</summary>
internal static class ReproduceCommand
{
    private const string Results = "results.md";

    private static readonly Option<string> Out =
        new("--out") { Description = "The folder for the figures and tables.", HelpName = "dir", Required = true };

    public static Command Create()
    {
        var command = new Command("reproduce", "Run the paper's experiments, and draw our counterparts of its figures.")
        {
            Out, ScenarioOptions.Seed, CommonOptions.Json,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var (folder, seed) = (parsed.GetRequiredValue(Out), parsed.GetValue(ScenarioOptions.Seed) ?? 1);
        List<(string Name, Figure Figure)> figures = [];
        void Save(string name, Figure figure)
        {
            figures.Add((name, figure));
            FigureFile.Save(figure, Path.Combine(folder, $"{name}.png"));
            FigureData.Save(figure, Path.Combine(folder, $"{name}.csv"));
        }

        // The quick figure comes first, so that a folder that cannot be written fails before the long runs.
        var delay = new DelayExperiment(seed);
        Save("figure-01-delay-ignored", delay.Draw());

        var loss = Task.Run(() => LossExperiment.Run(seed, cancel), cancel);
        var day = new DayExperiment(seed);
        var report = await parsed.WithProgressAsync("The paper's day", day.Run, cancel);
        foreach (var (name, figure) in day.Figures())
        {
            Save(name, figure);
        }

        Save("loss", LossExperiment.Draw(await loss));
        day.SaveCsv(Path.Combine(folder, "day.csv"));
        var comparison = new Comparison(
            delay.LimitIgnoringDelay,
            delay.LimitCountingDelay,
            report,
            day.WorstDeliveredWatts,
            day.DcLinkVolts.Min,
            day.DcLinkVolts.Max,
            await loss);
        OutputFile.WriteText(Path.Combine(folder, Results), comparison.ToMarkdown(figures));
        parsed.Print(
            comparison,
            $"{comparison.Describe()}\n\nWrote {figures.Count} figures, each as PNG and CSV, day.csv and {Results} to {folder}.");
        if (report.Violations is [var violation, ..])
        {
            throw new OperationFailedException($"The protocol broke a promise. {violation}");
        }
    }
}
