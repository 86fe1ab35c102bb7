using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Nodes;
using Apportion.Hosting;

namespace Apportion.Node;

/// <summary>Shows each running node of this process in <c>/metrics</c>, from its last status.</summary>
internal sealed record NodeMetrics(NodeController Controller, ControlLoop Loop)
{
    private static readonly ObservableMetrics<NodeMetrics> Nodes = new ObservableMetrics<NodeMetrics>()
        .Gauge("apportion_node_reference_watts", "The sum of the references, less local load.", node => node.Status?.ReferenceW)
        .Gauge("apportion_node_measured_watts", "What the converters report, less local load. Absent while one is silent.", node =>
            node.Status is { } status && !status.Resources.Any(Totals.IsLeftOut) ? status.MeasuredW : null)
        .Gauge("apportion_node_dispatching", "1 while it serves a demand, 0 in fallback.", node =>
            node.Status?.State switch { null => null, NodeState.Dispatching => 1, _ => 0 })
        .Gauge("apportion_node_links_up", "Neighbours that it hears and that hear it.", node =>
            node.Status?.Neighbours.Count(link => link.State == LinkState.Up))
        .Counter("apportion_node_cycles", "Cycles decided.", node => node.Controller.Decisions)
        .Counter("apportion_node_dropped", "Messages that were malformed, oversized or too many.", node =>
            node.Controller.Drops.Count + node.Loop.Dropped);

    private NodeStatus? Status => Controller.Status;

    public IDisposable Show(string id) => Nodes.Add(this, new KeyValuePair<string, object?>("node", id));
}
