using System.CommandLine;

namespace Apportion.Cli;

/// <summary>Every command of the tool, in the order of its help.</summary>
internal static class Commands
{
    public static RootCommand Root() => new("Shares a power demand among a fleet of solar arrays, batteries and generators.")
    {
        // Start
        Demo.DemoCommand.Create(),
        Init.InitCommand.Create(),
        Check.CheckCommand.Create(),

        // Run the services
        Node.NodeCommand.Create(),
        Aggregator.AggregatorCommand.Create(),
        PvProfile.PvProfileCommand.Create(),
        Historian.HistorianCommand.Create(),

        // Talk to a running fleet
        Live.DemandCommand.Create(),
        Live.LimitsCommand.Create(),
        Live.StatusCommand.Create(),
        History.HistoryCommand.Create(),

        // Study
        Simulating.SimulateCommand.Create(),
        Reproducing.ReproduceCommand.Create(),
        Profile.ProfileCommand.Create(),

        // Connect devices
        Devices.ProbeCommand.Create(),
        Devices.PlantCommand.Create(),
        OpenAdr.VtnCommand.Create(),

        // Deploy
        Mesh.MeshCommand.Create(),
        Mesh.RelayCommand.Create(),
    };
}
