using System.CommandLine;
using Apportion.Cli.Fleets;
using Apportion.Contracts;
using Apportion.Hosting;

namespace Apportion.Cli.Init;

/// <summary>Writes a file to start from: the paper's fleet, or a site with a meter.</summary>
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
            place, site, CommonOptions.Fleet, CommonOptions.Json,
        };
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

            var isSite = parsed.GetValue(site);
            var what = isSite ? "a site with PV, two batteries, a meter and an export limit" : "the paper's six units";
            OutputFile.WriteText(path, isSite ? SiteTemplate.Text : PaperFleet.Text, FileMode.CreateNew);
            parsed.Print(new { File = Path.GetFullPath(path) }, $"""
                Wrote {path}: {what}. Edit it to describe your own, then:
                  apportion check --fleet {path}
                  apportion demo --fleet {path}
                """);
        });
        return command;
    }
}
