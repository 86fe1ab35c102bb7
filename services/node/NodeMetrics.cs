using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;
using Apportion.Hosting;

namespace Apportion.Node;

/// <summary>Shows each running node of this process in <c>/metrics</c>, from its last status. What is unknown is left out.</summary>
internal sealed record NodeMetrics(string Id, NodeController Controller, ControlLoop Loop) : IDisposable
{
    private static readonly ConcurrentDictionary<NodeMetrics, bool> Running = [];

    static NodeMetrics()
    {
        Gauge("apportion_node_reference_watts", "The sum of the references, less local load.", status => status.ReferenceW);
        Gauge("apportion_node_measured_watts", "What the converters report, less local load.", status => status.MeasuredW);
        Gauge("apportion_node_dispatching", "1 while it serves a demand, 0 in fallback.", status =>
            status.State == NodeState.Dispatching ? 1 : 0);
        Gauge("apportion_node_links_up", "Neighbours that it hears and that hear it.", status =>
            status.Neighbours.Count(link => link.State == LinkState.Up));
        Counter("apportion_node_cycles", "Cycles decided.", node => node.Controller.Decisions);
        Counter("apportion_node_dropped", "Messages that were malformed, oversized or too many.", node =>
            node.Controller.Drops.Count + node.Loop.Dropped);
    }

    public static NodeMetrics Watch(string id, NodeController controller, ControlLoop loop)
    {
        var metrics = new NodeMetrics(id, controller, loop);
        Running[metrics] = true;
        return metrics;
    }

    public void Dispose() => Running.TryRemove(this, out _);

    private static void Gauge(string name, string description, Func<NodeStatus, double?> read) =>
        ServiceContext.Meter.CreateObservableGauge(
        name, () => Measure(node => node.Controller.Status is { } status ? read(status) : null), description: description);

    private static void Counter(string name, string description, Func<NodeMetrics, double?> read) =>
        ServiceContext.Meter.CreateObservableCounter(name, () => Measure(read), description: description);

    private static IEnumerable<Measurement<double>> Measure(Func<NodeMetrics, double?> read)
    {
        foreach (var node in Running.Keys)
        {
            if (read(node) is { } value)
            {
                yield return new(value, new KeyValuePair<string, object?>("node", node.Id));
            }
        }
    }
}
