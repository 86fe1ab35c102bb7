using Apportion.Brokers;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>Refuses a mesh whose parts would not find each other, before any of it is written.</summary>
internal static class MeshValidator
{
    public static void Check(Fleet fleet, string root, MeshOptions options)
    {
        if (root.Any(letter => char.IsControl(letter) || letter is '\'' or '\\'))
        {
            throw new BadInputException(
                "The path of --out goes into configuration files, so it can hold no quote, backslash or line break.");
        }

        // Some file systems take Site and site for one folder.
        if (fleet.Nodes.FirstOrDefault(node => node.Id.Equals(MeshWriter.Site, StringComparison.OrdinalIgnoreCase)) is { } clash)
        {
            throw new BadInputException(
                $"Node '{clash.Id}' would share the folder '{MeshWriter.Site}' with another part of the mesh. Rename the node.");
        }

        if (fleet.Nodes.Select(node => node.Broker).Prepend(fleet.Broker).FirstOrDefault(broker => broker?.Username is not null) is { } own)
        {
            throw new BadInputException(
                $"The broker {own} has a username, but a mesh writes its own brokers, whose bridges give none. Give only its URL.");
        }

        var nodes = fleet.Nodes.Where(fleet.HasOwnBroker).ToList();
        var addresses = nodes.Select(node => (node.Id, Broker: node.Broker!)).Prepend((Id: MeshWriter.Site, fleet.Broker))
            .GroupBy(place => (BrokerFiles.HostOf(place.Broker.Host), place.Broker.Port));
        if (addresses.FirstOrDefault(same => same.Count() > 1) is { } shared)
        {
            throw new BadInputException(
                $"'{shared.First().Id}' and '{shared.Last().Id}' both name the broker {shared.First().Broker}. " +
                "Give each a host or a port of its own.");
        }

        foreach (var node in nodes.Where(node => !IsLocalHost(node.Broker!.Host)))
        {
            if (FindLocalPeer(fleet, node, options) is { } unreachable)
            {
                throw new BadInputException(
                    $"Node '{node.Id}' is on {node.Broker!.Host}, and cannot reach {unreachable} on loopback. " +
                    "Give that its machine's address on the network.");
            }
        }
    }

    /// <summary>Names something that the node's broker has to dial and that has only a local address, or returns null.</summary>
    private static string? FindLocalPeer(Fleet fleet, NodeSpec node, MeshOptions options)
    {
        if (IsLocalHost(fleet.Broker.Host))
        {
            return "a site broker";
        }

        if (options.Relay is { } relay && IsLocalHost(relay.Host))
        {
            return "a relay";
        }

        var neighbour = fleet.Nodes.FirstOrDefault(
            other => node.Neighbours.Contains(other.Id) && fleet.HasOwnBroker(other) && IsLocalHost(other.Broker!.Host));
        return neighbour is null ? null : $"the broker of '{neighbour.Id}'";
    }

    /// <summary>Whoever dials such a host reaches their own machine.</summary>
    private static bool IsLocalHost(string host) => BrokerFiles.IsLoopback(host) || host is "0.0.0.0" or "::";
}
