using System.CommandLine;
using Apportion.Brokers;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;

namespace Apportion.Cli.Mesh;

/// <summary><c>apportion mesh</c></summary>
internal static class MeshCommand
{
    private static readonly Option<string> Out = new("--out")
    {
        Description = "The folder to write. Keep it: it holds the fleet's certificate authority.",
        HelpName = "dir",
        Required = true,
    };

    private static readonly Option<bool> Insecure = new("--insecure") { Description = "No TLS and no access rules. For a bench only." };

    private static readonly Option<bool> Rewire =
        new("--rewire") { Description = "Also change the folders of nodes whose neighbours joined later, for the quickest links." };

    private static readonly Option<string?> Relay =
        new("--relay") { Description = "Send every link through 'apportion relay', given its first port.", HelpName = "host:port" };

    public static Command Create()
    {
        var command = new Command("mesh", "Write broker configuration, certificates and systemd units for the site and each node.")
        {
            CommonOptions.Fleet, Out, Insecure.WithoutVariable(), Rewire, Relay,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        var fleet = parsed.LoadFleet();
        var options = new MeshOptions(parsed.GetValue(Insecure), parsed.GetValue(Rewire), ReadRelay(parsed.GetValue(Relay)));
        var directory = parsed.GetValue(Out) is { Length: > 0 } given ? given : throw new BadInputException("--out needs a folder.");
        var folders = MeshWriter.Write(fleet, directory, options, TimeProvider.System.GetUtcNow());

        var (output, notes) = (parsed.InvocationConfiguration.Output, parsed.InvocationConfiguration.Error);
        foreach (var folder in folders)
        {
            output.WriteLine($"{(folder.IsNew ? "new" : folder.HasChanged ? "changed" : "unchanged"),-9}  {folder.Path}");
        }

        if (folders.Any(folder => !folder.HasChanged))
        {
            notes.WriteLine("A folder holds no limits or converters. If you changed those, install their machine again all the same.");
        }

        if (MeshWriter.Departed(fleet, directory) is [_, ..] departed)
        {
            notes.WriteLine(
                $"The fleet no longer has {string.Join(", ", departed)}. Stop the services of each, which may go on taking a share " +
                $"of the demand, and delete its folder in {directory}, whose key the fleet still trusts.");
        }

        if (fleet.Nodes.Where(node => !fleet.HasOwnBroker(node)).ToList() is [var first, ..] guests)
        {
            notes.WriteLine(
                $"{guests.Count} of the nodes, such as {first.Id}, name no broker of their own. They get no mosquitto.conf, " +
                "and stop when the site broker does. Give each a line such as 'broker: mqtts://192.168.1.11:8883'.");
        }

        notes.WriteLine(options.Insecure
            ? "Warning: this mesh is insecure. Whoever reaches a broker can read everything and set power. Use it on a bench only."
            : $"Keep {Path.Combine(directory, FleetAuthority.KeyFile)} secret: it admits nodes and operators to the fleet.");
        var (node, home) = (fleet.Nodes[0], folders[1]);
        var config = (fleet.HasOwnBroker(node) ? home : folders[0]).PathOf(BrokerFiles.ConfigFile);
        var run = $"apportion node --fleet {Shell.Word(parsed.FleetPath())} --id {node.Id}";
        notes.WriteLine($"""
            On a folder's machine:  sudo ./install.sh PROGRAM_FOLDER FLEET_FILE
            Or here:                mosquitto -c {Shell.Word(config)}
                                    (set -a; . {Shell.Word(home.PathOf(ServiceFiles.NodeVariablesFile))}; {run})
            """);
    }

    private static (string Host, int Port)? ReadRelay(string? address) =>
        address is null ? null
        : BrokerSpec.TryParse($"mqtt://{address}", out var relay, out _) && address.EndsWith($":{relay.Port}", StringComparison.Ordinal)
            ? (BrokerFiles.HostOf(relay.Host), relay.Port)
            : throw new BadInputException("--relay takes the relay's host and first port, such as 127.0.0.1:20000.");
}
