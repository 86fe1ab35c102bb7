using System.CommandLine;
using Apportion.Cli.Fleets;
using Apportion.Cli.Simulating;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Hosting;

namespace Apportion.Cli.Init;

/// <summary>Writes a file to start from: the paper's fleet, a site with a meter, or generators on a graph.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var place = new Argument<string?>("path")
        {
            Description = $"The file, or its folder; ./{CommonOptions.DefaultFleetFile} unless given here or with --fleet.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var site = new Option<bool>("--site") { Description = "A site with PV, batteries, a meter and limits; else the paper's fleet." };
        var command = new Command("init", "Write a fleet file to start from. It never overwrites one.")
        {
            place, site, TopologyOptions.Shape, TopologyOptions.EdgeColumns, ScenarioOptions.Seed, CommonOptions.Fleet, CommonOptions.Json,
        };
        command.AddExclusive([site], [TopologyOptions.Shape, TopologyOptions.EdgeColumns]);
        command.SetAction(parsed =>
        {
            var given = parsed.GetValue(place) ?? parsed.GetValue(CommonOptions.Fleet) ?? "";
            if (given.StartsWith('-'))
            {
                throw new BadInputException($"init has no option {given}. See --help.");
            }

            var path = Directory.Exists(given) || !Path.HasExtension(given)
                ? Path.Combine(given, CommonOptions.DefaultFleetFile)
                : given;
            if (Path.Exists(path))
            {
                throw new BadInputException(
                    $"{path} exists already, and is left as it is. Name another file, as in 'apportion init lab.yaml'.");
            }

            var (what, text) = Choose(parsed, parsed.GetValue(site));
            OutputFile.WriteText(path, text, FileMode.CreateNew);
            parsed.Print(new { File = Path.GetFullPath(path) }, $"""
                Wrote {path}: {what}. Edit it to describe your own, then:
                  apportion check --fleet {path}
                  apportion demo --fleet {path}
                """);
        });
        return command;
    }

    private static (string What, string Text) Choose(ParseResult parsed, bool isSite)
    {
        if (TopologyOptions.Read(parsed, parsed.GetValue(ScenarioOptions.Seed) ?? 1) is not { } topology)
        {
            return isSite
                ? ("a site with PV, two batteries, a meter and an export limit", SiteTemplate.Text)
                : ("the paper's six nodes", PaperFleet.Text);
        }

        if (isSite)
        {
            throw new BadInputException("--site and --topology each describe a fleet. Give one of them.");
        }

        topology.Notes.ToList().ForEach(parsed.Note);
        return ($"{Plural.Of(topology.Ids.Count, "node")}, each with a generator", TopologyTemplate.Text(topology.ToFleet()));
    }
}
