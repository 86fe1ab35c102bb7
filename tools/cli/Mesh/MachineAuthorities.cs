using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>
/// The certificate authorities of a node's machine. .NET loads them all for the first TLS connection and keeps a megabyte of them,
/// although a node checks its broker against the fleet's authority alone.
/// </summary>
internal static class MachineAuthorities
{
    /// <summary>The variables that keep them from being loaded.</summary>
    public static IReadOnlyList<string> HidingVariables { get; } = ["SSL_CERT_FILE=/dev/null", "SSL_CERT_DIR=/dev/null"];

    /// <summary>Whether the node reaches a device over HTTPS, or on a TLS broker for which the fleet file names no authority.</summary>
    public static bool AreNeededBy(NodeSpec node)
    {
        var terms = node.Resources.SelectMany(resource => resource.Readings()).SelectMany(reading => reading.Terms);
        var origins = terms.Select(term => term.Origin).ToList();
        var maps = node.Resources.Select(resource => resource.Map()).OfType<DeviceMap>().ToList();
        var urls = origins.OfType<HttpOrigin>().Select(origin => origin.Url)
            .Concat(maps.SelectMany(map => map.Writes).OfType<HttpWrite>().Select(write => write.Url));
        var brokers = origins.OfType<TopicOrigin>().Select(origin => origin.Broker).Concat(maps.Select(map => map.Broker));
        return urls.Any(url => url.StartsWith("https:", StringComparison.Ordinal))
            || brokers.Any(broker => broker is { Tls: true, CaFile: null });
    }
}
