using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.Hosting;

namespace Apportion.Aggregator;

/// <summary>Shows the last <c>fleet/status</c> in <c>/metrics</c>.</summary>
internal sealed record AggregatorMetrics(AggregatorInstance Instance, ControlLoop Loop)
{
    private static readonly ObservableMetrics<AggregatorMetrics> Fleets = new ObservableMetrics<AggregatorMetrics>()
        .Gauge("apportion_fleet_demand_watts", "What is asked of the fleet.", fleet => fleet.Status?.DemandW)
        .Gauge("apportion_fleet_reference_watts", "The sum of the nodes' references.", fleet => fleet.Status?.ReferenceW)
        .Gauge("apportion_fleet_measured_watts", "What the converters report, less local load. Absent while one is silent.", fleet =>
            fleet.Status is { ResourcesUnmeasured: 0 } status ? status.MeasuredW : null)
        .Gauge("apportion_fleet_shortfall_watts", "How far the demand is out of reach.", fleet => fleet.Status?.ShortfallW)
        .Gauge("apportion_fleet_nodes_online", "Nodes with a live status.", fleet =>
            fleet.Status is { Online: true } status ? status.NodesOnline : null)
        .Gauge("apportion_aggregator_leader", "1 while this aggregator leads, and 0 while it stands by.", fleet =>
            fleet.Status?.Role == AggregatorRole.Leader ? 1 : 0)
        .Gauge("apportion_aggregator_standbys", "Other aggregators that stand by.", fleet => fleet.Status?.Standbys)
        .Counter("apportion_aggregator_dropped", "Messages that were malformed, oversized or too many.", fleet =>
            fleet.Instance.Dropped + fleet.Loop.Dropped);

    private FleetStatus? Status => Instance.Controller.Status;

    public IDisposable Show() => Fleets.Add(this);
}
