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

    private static readonly Option<bool> Standby =
        new("--standby") { Description = "Give the site a second aggregator, which takes over if the first dies or freezes." };

    public static Command Create()
    {
        var command = new Command("mesh", "Write broker configuration, certificates and systemd units for the site and each node.")
        {
            CommonOptions.Fleet, Out, Insecure.WithoutVariable(), Rewire, Relay, Standby,
        };
        command.SetAction(Run);
        return command;
    }

    private static void Run(ParseResult parsed)
    {
        var fleet = parsed.LoadFleet();
        var options = new MeshOptions(
            parsed.GetValue(Insecure), parsed.GetValue(Rewire), ReadRelay(parsed.GetValue(Relay)), parsed.GetValue(Standby));
        var directory = parsed.GetValue(Out) is { Length: > 0 } given ? given : throw new BadInputException("--out needs a folder.");
        var folders = MeshWriter.Write(fleet, directory, options, TimeProvider.System.GetUtcNow());

        var output = parsed.InvocationConfiguration.Output;
        var notes = parsed.InvocationConfiguration.Error;
        foreach (var folder in folders)
        {
            output.WriteLine($"{Describe(folder),-9}  {folder.Path}");
        }

        if (folders.Any(folder => !folder.HasChanged))
        {
            notes.WriteLine("A folder holds no limits or converters. If you changed those, install their machine again all the same.");
        }

        if (MeshWriter.RemovedNodes(fleet, directory) is [_, ..] removed)
        {
            notes.WriteLine(
                $"The fleet no longer has {string.Join(", ", removed)}. Stop the services of each, which may go on taking a share " +
                $"of the demand, and delete its folder in {directory}, whose key the fleet still trusts.");
        }

        if (fleet.Nodes.Where(node => !fleet.HasOwnBroker(node)).ToList() is [var first, ..] withoutBroker)
        {
            notes.WriteLine(
                $"{withoutBroker.Count} of the nodes, such as {first.Id}, name no broker of their own. They get no mosquitto.conf, " +
                "and stop when the site broker does. Give each a line such as 'broker: mqtts://192.168.1.11:8883'.");
        }

        if (!options.Insecure && DeviceAccess.AdviceFor(fleet) is { } advice)
        {
            notes.WriteLine(advice);
        }

        notes.WriteLine(options.Insecure
            ? "Warning: this mesh is insecure. Whoever reaches a broker can read everything and set power. Use it on a bench only."
            : $"Keep {Path.Combine(directory, CertificateAuthority.KeyFile)} secret: it admits nodes and operators to the fleet.");
        var node = fleet.Nodes[0];
        var siteFolder = folders[0];
        var nodeFolder = folders[1];
        var config = (fleet.HasOwnBroker(node) ? nodeFolder : siteFolder).PathOf(BrokerFiles.ConfigFile);
        var run = $"apportion node --fleet {Shell.Quote(parsed.FleetPath())} --id {node.Id}";
        notes.WriteLine($"""
            On a folder's machine:  sudo ./install.sh PROGRAM_FOLDER FLEET_FILE
            Or here:                mosquitto -c {Shell.Quote(config)}
                                    (set -a; . {Shell.Quote(nodeFolder.PathOf(ServiceFiles.NodeVariablesFile))}; {run})
            """);
    }

    private static string Describe(MeshFolder folder) => folder switch
    {
        { IsNew: true } => "new",
        { HasChanged: true } => "changed",
        _ => "unchanged",
    };

    private static (string Host, int Port)? ReadRelay(string? address)
    {
        if (address is null)
        {
            return null;
        }

        // The port has to be given, since MQTT's default is no port of the relay.
        if (BrokerSpec.TryParse($"mqtt://{address}", out var relay, out _) && address.EndsWith($":{relay.Port}", StringComparison.Ordinal))
        {
            return (BrokerFiles.HostOf(relay.Host), relay.Port);
        }

        throw new BadInputException("--relay takes the relay's host and first port, such as 127.0.0.1:20000.");
    }
}
