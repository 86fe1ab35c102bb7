using Apportion.Aggregator;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;
using Apportion.Node;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Benchmarks.Live;

/// <summary>The real services inside the benchmark's process, where their bare counterparts run too.</summary>
internal static class HostedFleet
{
    /// <param name="brokerOf">The broker of a node, or of the aggregator for <see cref="Names.Fleet"/>.</param>
    public static Task<ServiceHost> StartAsync(Fleet fleet, string dataDirectory, Func<string, BrokerSpec> brokerOf)
    {
        var context = new ServiceContext(NullLoggerFactory.Instance, TimeProvider.System);
        return ServiceHost.StartAsync(context, http: null,
        [
            .. fleet.Nodes.Select(node => new NodeService(fleet, node, brokerOf(node.Id), context)),
            new AggregatorService(fleet, brokerOf(Names.Fleet), dataDirectory, context),
        ]);
    }
}
