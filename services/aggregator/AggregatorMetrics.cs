using System.Diagnostics.Metrics;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating;
using Apportion.Hosting;

namespace Apportion.Aggregator;

/// <summary>Shows the last <c>fleet/status</c> in <c>/metrics</c>. What is unknown is left out.</summary>
internal static class AggregatorMetrics
{
    public static void Watch(AggregatorController controller, ControlLoop loop)
    {
        Gauge("apportion_fleet_demand_watts", "What is asked of the fleet.", status => status.DemandW);
        Gauge("apportion_fleet_reference_watts", "The sum of the nodes' references.", status => status.ReferenceW);
        Gauge("apportion_fleet_measured_watts", "What the converters report, less local load.", status => status.MeasuredW);
        Gauge("apportion_fleet_shortfall_watts", "How far the demand is out of reach.", status => status.ShortfallW);
        Gauge("apportion_fleet_nodes_online", "Nodes with a live status.", status => status.NodesOnline);
        ServiceContext.Meter.CreateObservableCounter(
            "apportion_aggregator_dropped", () => controller.Dropped + loop.Dropped,
            description: "Messages that were malformed, oversized or too many.");

        void Gauge(string name, string description, Func<FleetStatus, double?> read) => ServiceContext.Meter.CreateObservableGauge(
            name,
            IEnumerable<Measurement<double>> () => controller.Status is { } status && read(status) is { } value ? [new(value)] : [],
            description: description);
    }
}
