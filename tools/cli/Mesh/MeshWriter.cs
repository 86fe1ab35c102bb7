using Apportion.Brokers;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>Writes a folder for the site and one for each node.</summary>
internal static class MeshWriter
{
    public const string Site = "site";

    /// <returns>The site's folder, then each node's.</returns>
    public static IReadOnlyList<MeshFolder> Write(Fleet fleet, string directory, MeshOptions options, DateTimeOffset now)
    {
        var root = new MeshFolder(Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory)).Replace(Path.DirectorySeparatorChar, '/'));
        Check(fleet, root.Path);
        try
        {
            return Write(fleet, root, options, now);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new OperationFailedException($"Cannot write the mesh to {root.Path}: {error.Message}", error);
        }
    }

    private static List<MeshFolder> Write(Fleet fleet, MeshFolder root, MeshOptions options, DateTimeOffset now)
    {
        var site = new MeshFolder(root.PathOf(Site));
        var folders = fleet.Nodes.ToDictionary(node => node.Id, node => new MeshFolder(root.PathOf(node.Id)));

        // The relay serves only bridges that pull, and numbers its ports over the whole fleet.
        var keepWiring = !options.Rewire && options.Relay is null;
        var wiring = new Wiring(fleet, id => keepWiring ? folders[id].Read(BrokerFiles.ConfigFile) : null);
        var brokers = new BrokerFiles(fleet, options, wiring);

        var ignored = root.Read(".gitignore")?.TrimEnd().Split('\n') ?? [];
        root.Write(".gitignore", string.Join('\n', [.. ignored, .. ((string[])["*.key", "mosquitto.db*"]).Except(ignored)]));

        using var authority = options.Insecure ? null : FleetAuthority.Open(root, fleet.Name, now);
        var services = new ServiceFiles(fleet, options, authority);
        brokers.WriteSite(site);
        services.WriteSite(site);
        foreach (var node in fleet.Nodes)
        {
            brokers.WriteNode(folders[node.Id], node);
            services.WriteNode(folders[node.Id], node);
        }

        return [site, .. fleet.Nodes.Select(node => folders[node.Id])];
    }

    private static void Check(Fleet fleet, string root)
    {
        if (root.Any(letter => char.IsControl(letter) || letter is '\'' or '\\'))
        {
            throw new BadInputException(
                "The path of --out goes into configuration files, so it can hold no quote, backslash or line break.");
        }

        // Some file systems take Pi1 and pi1 for one folder.
        var names = fleet.Nodes.Select(node => node.Id).Prepend(Site).GroupBy(name => name, StringComparer.OrdinalIgnoreCase);
        if (names.FirstOrDefault(same => same.Count() > 1) is { } clash)
        {
            throw new BadInputException(
                $"Node '{clash.Last()}' would share the folder '{clash.Key}' with another part of the mesh. Rename the node.");
        }

        var brokers = fleet.Nodes.Where(fleet.HasOwnBroker).ToList();
        var addresses = brokers.GroupBy(node => (BrokerFiles.HostOf(node.Broker!.Host), node.Broker.Port));
        if (addresses.FirstOrDefault(same => same.Count() > 1) is { } shared)
        {
            throw new BadInputException(
                $"Nodes '{shared.First().Id}' and '{shared.Last().Id}' both name the broker {shared.First().Broker}. " +
                "Give each a host or a port of its own.");
        }

        if (BrokerFiles.IsLoopback(fleet.Broker.Host) && brokers.Find(node => !BrokerFiles.IsLoopback(node.Broker!.Host)) is { } remote)
        {
            throw new BadInputException(
                $"Node '{remote.Id}' is on {remote.Broker!.Host}, and cannot reach a site broker on loopback. " +
                "Set the fleet's 'broker' to the site's address on the network.");
        }
    }
}
