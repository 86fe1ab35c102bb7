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
        MeshValidator.Check(fleet, root.Path, options);
        DeviceAccess.Check(fleet);
        try
        {
            return Write(fleet, root, options, now);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new OperationFailedException($"Cannot write the mesh to {root.Path}: {error.Message}", error);
        }
    }

    /// <summary>The nodes that an earlier run wrote a folder for, and that the fleet no longer has.</summary>
    public static IReadOnlyList<string> RemovedNodes(Fleet fleet, string directory) =>
    [
        .. new DirectoryInfo(directory).EnumerateDirectories()
            .Where(folder => File.Exists(Path.Combine(folder.FullName, ServiceFiles.NodeVariablesFile)))
            .Select(folder => folder.Name)
            .Except(fleet.Nodes.Select(node => node.Id))
            .Order(StringComparer.Ordinal),
    ];

    private static List<MeshFolder> Write(Fleet fleet, MeshFolder root, MeshOptions options, DateTimeOffset now)
    {
        var site = new MeshFolder(root.PathOf(Site));
        var folders = fleet.Nodes.ToDictionary(node => node.Id, node => new MeshFolder(root.PathOf(node.Id)));

        // The relay serves only bridges that pull, and numbers its ports over the whole fleet.
        var keepBridges = !options.Rewire && options.Relay is null;
        var bridgePlan = new BridgePlan(fleet, id => keepBridges ? folders[id].Read(BrokerFiles.ConfigFile) : null);
        var brokers = new BrokerFiles(fleet, options, bridgePlan);

        var ignored = root.Read(".gitignore")?.TrimEnd().Split('\n') ?? [];
        root.Write(".gitignore", string.Join('\n', [.. ignored, .. ((string[])["*.key", "mosquitto.db*"]).Except(ignored)]));

        using var authority = options.Insecure ? null : CertificateAuthority.Open(root, site, fleet.Name, now);
        var services = new ServiceFiles(fleet, options, authority);
        brokers.WriteSite(site);
        services.WriteSite(site);
        DeviceAccess.OfMeter(fleet).Issue(authority, site);
        foreach (var node in fleet.Nodes)
        {
            brokers.WriteNode(folders[node.Id], node);
            services.WriteNode(folders[node.Id], node);
            DeviceAccess.Of(node).Issue(authority, folders[node.Id]);
        }

        return [site, .. fleet.Nodes.Select(node => folders[node.Id])];
    }
}
