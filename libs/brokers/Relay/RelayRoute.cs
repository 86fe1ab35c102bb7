using System.Net;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Brokers.Relay;

/// <summary>One direction of a link: the broker of <paramref name="To"/> dials the relay's port to hear <paramref name="From"/>.</summary>
/// <param name="Source">The broker of <paramref name="From"/>.</param>
public sealed record RelayRoute(string From, string To, int Port, BrokerSpec Source)
{
    /// <summary>A port for each direction of each link between two brokers. <c>mesh</c> and <c>relay</c> agree through this.</summary>
    /// <exception cref="BadInputException">The ports run out.</exception>
    public static IReadOnlyList<RelayRoute> Of(Fleet fleet, int firstPort)
    {
        var brokers = fleet.Nodes.Where(fleet.HasOwnBroker).ToDictionary(node => node.Id, node => node.Broker!);
        var routes = fleet.Nodes
            .Where(node => brokers.ContainsKey(node.Id))
            .SelectMany(node => node.Neighbours.Where(brokers.ContainsKey).Select(peer => (From: peer, To: node.Id)))
            .Select((link, index) => new RelayRoute(link.From, link.To, firstPort + index, brokers[link.From]))
            .ToList();
        return firstPort > 0 && (long)firstPort + routes.Count - 1 <= IPEndPoint.MaxPort
            ? routes
            : throw new BadInputException($"The relay needs {routes.Count} ports from {firstPort} on, but ports run from 1 to 65535.");
    }
}
