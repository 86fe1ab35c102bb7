using System.CommandLine;
using Apportion.Cli.Plots;
using Apportion.Contracts;

namespace Apportion.Cli.Simulating;

/// <summary>The flags that name the files which one run of <c>simulate</c> writes.</summary>
internal static class RunFiles
{
    public static Option<string?> Trace { get; } = new("--trace") { Description = "Write the run as CSV.", HelpName = "file" };

    public static Option<string?> Plot { get; } = new("--plot") { Description = "Draw the run as PNG or SVG.", HelpName = "file" };

    public static Option<string?> Ratios { get; } =
        new("--ratios") { Description = "Write each node's ratio by iteration as CSV.", HelpName = "file" };

    public static Option<string?>[] Options => [Trace, Plot, Ratios];

    /// <summary>Refuses, before the work, a file that could not or must not be written.</summary>
    public static void Check(ParseResult parsed, Scenario scenario)
    {
        var given = Array.FindAll(Options, option => parsed.GetValue(option) is not null);
        if (given.Length > 0 && parsed.GetValue(SeedRange.Seeds) is not null)
        {
            throw new BadInputException($"{given[0].Name} is of one run. Leave out --seeds, and choose the run with --seed.");
        }

        if (parsed.GetValue(Plot) is { } plot)
        {
            FigureFile.CheckFormat(plot);
        }

        OutputFile.RefuseClashes(scenario.Files, given.Select(option => parsed.GetValue(option)!));
    }
}
