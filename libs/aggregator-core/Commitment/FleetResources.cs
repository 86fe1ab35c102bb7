using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>A resource as its node reports it and as the fleet file describes it.</summary>
internal readonly record struct FleetResource(string Node, ResourceStatus Status, ResourceSpec Spec)
{
    /// <summary>The most that it can give, be that only after a start or a stop.</summary>
    public double MostWatts => Status.Unit switch
    {
        null or { State: UnitState.Failed } or { State: UnitState.Running, Draws: false } => Status.MaxW,
        var unit => unit.MaxW >= unit.OnMinW ? unit.MaxW : 0,
    };

    /// <summary>The least that it can give, be that only after a start or a stop.</summary>
    public double LeastWatts => Status.Unit switch
    {
        null or { State: UnitState.Failed } or { State: UnitState.Running, Draws: true } => Status.MinW,
        var unit => -unit.MinW >= unit.OnMinW ? unit.MinW : 0,
    };
}

/// <summary>Joins the nodes' statuses with the fleet file.</summary>
internal sealed class FleetResources(Fleet fleet)
{
    private readonly Dictionary<string, NodeSpec> nodes = fleet.Nodes.ToDictionary(node => node.Id);

    public Sharing Sharing => fleet.Sharing;

    /// <summary>The net power that a node's own connection allows.</summary>
    public WattRange ConnectionOf(string node) =>
        new(-SpecOf(node)?.ImportLimitWatts ?? double.NegativeInfinity, SpecOf(node)?.ExportLimitWatts ?? double.PositiveInfinity);

    public IEnumerable<FleetResource> Of(Partition partition) => partition.Nodes.SelectMany(node => Of(node.Key, node.Value));

    /// <summary>A resource that only its node's own fleet file has is given the defaults of its kind.</summary>
    public IEnumerable<FleetResource> Of(string node, NodeStatus status) =>
        from resource in status.Resources
        let spec = SpecOf(node)?.Resources.FirstOrDefault(each => each.Name == resource.Name)
        select new FleetResource(node, resource, spec ?? DefaultSpec(resource));

    private static ResourceSpec DefaultSpec(ResourceStatus resource) =>
        new() { Name = resource.Name, Kind = resource.Kind, MinWatts = resource.MinW, MaxWatts = resource.MaxW };

    private NodeSpec? SpecOf(string node) => nodes.GetValueOrDefault(node);
}
