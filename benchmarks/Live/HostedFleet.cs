using Apportion.Aggregator;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;
using Apportion.Node;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Benchmarks.Live;

/// <summary>The real services on one host, as <c>demo</c> runs them, for fleets too large to have a process for each node.</summary>
internal static class HostedFleet
{
    public static Task<ServiceHost> StartAsync(Fleet fleet, string dataDirectory, BrokerSpec broker)
    {
        var context = new ServiceContext(NullLoggerFactory.Instance, TimeProvider.System);
        return ServiceHost.StartAsync(context, http: null,
        [
            .. fleet.Nodes.Select(node => new NodeService(fleet, node, broker, context)),
            new AggregatorService(fleet, broker, dataDirectory, context),
        ]);
    }
}
