using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating;
using Apportion.Hosting;

namespace Apportion.Aggregator;

/// <summary>Shows the meter, the limits and the nodes' states in <c>/metrics</c>. The rules in deploy/prometheus read these.</summary>
internal sealed record SiteMetrics(Fleet Fleet, AggregatorController Controller)
{
    private static readonly ObservableMetrics<SiteMetrics> Sites = new ObservableMetrics<SiteMetrics>()
        .Gauge("apportion_fleet_grid_watts", "What the grid meter reads, positive for export.", site => site.Status?.GridW)
        .Gauge("apportion_fleet_export_limit_watts", "The export limit in force.", site => site.Status?.ExportLimitW)
        .Gauge("apportion_fleet_import_limit_watts", "The import limit in force.", site => site.Status?.ImportLimitW)
        .Gauge("apportion_fleet_meter_fault", "1 while the grid meter is not trusted. Absent without a meter.", site => site.MeterFault)
        .Gauge("apportion_fleet_nodes_configured", "Nodes in the aggregator's fleet file.", site => site.Fleet.Nodes.Count)
        .Gauge("apportion_fleet_nodes_in_fallback", "Nodes online that serve no demand.", site =>
            site.Status is { Online: true } status ? status.NodesInFallback : null);

    private FleetStatus? Status => Controller.Status;

    private double? MeterFault
    {
        get
        {
            if (Fleet.Grid.Meter is null)
            {
                return null;
            }

            return Status is { GridW: not null, MeterFault: null } ? 0 : 1;
        }
    }

    public IDisposable Show() => Sites.Add(this);
}
