using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Online nodes that can reach each other. A fleet that is not split has one partition.</summary>
internal sealed record Partition(IReadOnlyDictionary<string, NodeStatus> Nodes)
{
    public double MinWatts { get; } = Nodes.Values.Sum(node => node.MinW ?? 0);

    public double MaxWatts { get; } = Nodes.Values.Sum(node => node.MaxW ?? 0);

    public double RangeWatts => MaxWatts - MinWatts;

    public bool Contains(string node) => Nodes.ContainsKey(node);
}
