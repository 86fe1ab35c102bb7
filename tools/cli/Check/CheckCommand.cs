using System.CommandLine;
using Apportion.Hosting;
using Apportion.Profiles.Playing;

namespace Apportion.Cli.Check;

/// <summary>Validates a fleet file with the files that it names, and says how the fleet will behave.</summary>
internal static class CheckCommand
{
    public static Command Create()
    {
        var command = new Command("check", "Validate a fleet file, and say how fast and how resilient the fleet will be.")
        {
            CommonOptions.Fleet, CommonOptions.Json,
        };
        command.SetAction(parsed =>
        {
            var fleet = parsed.LoadFleet();
            _ = Playback.Of(fleet);
            parsed.Print(fleet, $"{parsed.FleetPath()} is valid.");
        });
        return command;
    }
}
