using System.CommandLine;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;

namespace Apportion.Cli.Fleets;

internal static class FleetChoice
{
    /// <summary>The user's fleet file, or without one the fleet that <c>demo</c> runs.</summary>
    public static Fleet LoadFleetOrPaper(this ParseResult parsed)
    {
        if (parsed.GetValue(CommonOptions.Fleet) is not null || File.Exists(CommonOptions.DefaultFleetFile))
        {
            return parsed.LoadFleet();
        }

        parsed.Note($"There is no --fleet and no {CommonOptions.DefaultFleetFile} here, so this is the paper's fleet.");
        return PaperFleet.Load();
    }
}
