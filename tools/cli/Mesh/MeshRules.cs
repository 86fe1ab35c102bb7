using Apportion.Brokers;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>Refuses a mesh whose parts would not find each other, before any of it is written.</summary>
internal static class MeshRules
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

        var local = nodes.Where(node => MeansHere(node.Broker!.Host)).Select(node => node.Id).ToHashSet();
        foreach (var node in nodes.Where(node => !local.Contains(node.Id)))
        {
            var unreachable = MeansHere(fleet.Broker.Host) ? "a site broker"
                : options.Relay is { } relay && MeansHere(relay.Host) ? "a relay"
                : node.Neighbours.FirstOrDefault(local.Contains) is { } peer ? $"the broker of '{peer}'"
                : null;
            if (unreachable is not null)
            {
                throw new BadInputException(
                    $"Node '{node.Id}' is on {node.Broker!.Host}, and cannot reach {unreachable} on loopback. " +
                    "Give that its machine's address on the network.");
            }
        }
    }

    /// <summary>Whoever dials such a host reaches their own machine.</summary>
    private static bool MeansHere(string host) => BrokerFiles.IsLoopback(host) || host is "0.0.0.0" or "::";
}
