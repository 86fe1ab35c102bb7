using Apportion.Contracts.Fleets;

namespace Apportion.Brokers;

/// <summary>Which broker of a mesh a node uses.</summary>
public static class FleetBrokers
{
    /// <summary>False for a node that names no broker, or names the site's.</summary>
    public static bool HasOwnBroker(this Fleet fleet, NodeSpec node) =>
        node.Broker is { } broker && (broker.Host, broker.Port) != (fleet.Broker.Host, fleet.Broker.Port);
}
