using System.CommandLine;
using Apportion.Cli.Fleets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;
using Apportion.Profiles.Playing;

namespace Apportion.Cli.Check;

/// <summary>Validates a fleet file with the files that it plays, and says how the fleet will behave.</summary>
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
            var report = CheckReport.Of(fleet, OpenProfiles(fleet, parsed.FleetPath()));
            parsed.Print(report, $"{parsed.FleetPath()} is valid.\n{report.Describe()}");
        });
        return command;
    }

    /// <returns>The notes on how they were read.</returns>
    /// <exception cref="BadInputException">One line for each file that cannot be played.</exception>
    private static List<string> OpenProfiles(Fleet fleet, string path)
    {
        List<string> errors = [];

        // The resources that share a file are opened together, so that it is read once and refused once.
        var sharers = fleet.Nodes
            .SelectMany(node => node.Resources, (node, resource) => node with { Resources = [resource] })
            .Where(node => node.Resources[0].Profile is not null)
            .GroupBy(node => node.Resources[0].Profile?.File, (_, nodes) => nodes.ToList());
        var profiles = sharers
            .SelectMany(nodes =>
                Try($"the profile of {nodes[0].Id}/{nodes[0].Resources[0].Name}", () => Playback.Of(fleet with { Nodes = nodes })) ?? [])
            .ToList();
        profiles.AddRange(Try("the load behind the meter", () => SiteLoad.Of(fleet))?.Profiles ?? []);
        var signal = fleet.Demand is { } demand ? Try("the demand", () => Playback.Of(demand)) : null;
        return errors.Count == 0 ? ProfileNotes.Of(profiles, signal) : throw new BadInputException(string.Join('\n', errors));

        T? Try<T>(string what, Func<T> open)
            where T : class
        {
            try
            {
                return open();
            }
            catch (BadInputException error)
            {
                errors.Add($"{path}: {what}: {error.Message}");
                return null;
            }
        }
    }
}
