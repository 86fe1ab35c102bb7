using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.HomeAssistant;

/// <summary>What Home Assistant shows of a node and its resources.</summary>
internal static class NodeDevice
{
    public static Device Of(Fleet fleet, NodeSpec node)
    {
        NodeStatus? Status(FleetReport report) => StatusOf(report, node.Id);
        Entity[] entities =
        [
            Entity.Power("power", "Power", report => Status(report) is { } status && IsMeasured(status) ? status.MeasuredW : null),
            Entity.Power("reference", "Reference", report => Status(report)?.ReferenceW),
            Entity.Sensor("state", "State", report => Status(report)?.State.ToString().ToLowerInvariant()),
            .. node.Resources.SelectMany(resource => EntitiesOf(
                resource, report => Status(report)?.Resources.FirstOrDefault(status => status.Name == resource.Name))),
        ];
        return new(node.Id, $"{fleet.Name} {node.Id}", entities, report => Status(report) is not null, report => Problems(report, node.Id));
    }

    public static IEnumerable<string> Problems(FleetReport report, string id)
    {
        if (StatusOf(report, id) is not { } status)
        {
            return ["It is offline."];
        }

        // Without a demand, fallback is where a node belongs.
        var missesDemand = status.State == NodeState.Fallback && report.DemandW is not null;
        return
        [
            .. missesDemand ? [$"It is in fallback. {status.Reason}"] : Array.Empty<string>(),
            .. status.Neighbours.Where(link => link.State != LinkState.Up).Select(link => $"The link to {link.Id} is not up."),
            .. status.Resources.Where(resource => resource.Fault is not null).Select(resource => $"{resource.Name}: {resource.Fault}"),
        ];
    }

    /// <returns>Null while the node is offline.</returns>
    public static NodeStatus? StatusOf(FleetReport report, string id) =>
        report.Nodes.GetValueOrDefault(id) is { State: not NodeState.Offline } status ? status : null;

    /// <summary>A total that leaves a silent converter out would look right and be wrong.</summary>
    private static bool IsMeasured(NodeStatus status) => !status.Resources.Any(Totals.IsLeftOut);

    private static IEnumerable<Entity> EntitiesOf(ResourceSpec resource, Func<FleetReport, ResourceStatus?> status)
    {
        var name = resource.Name;
        string Key(string quantity) => HomeAssistantTopics.Join(name, quantity);
        double? Supplied(FleetReport report) => status(report)?.MeasuredW;
        double? Drawn(FleetReport report) => -Supplied(report);

        yield return Entity.Power(Key("power"), $"{name} power", Supplied);
        if (resource.Kind == ResourceKind.Battery)
        {
            yield return Entity.Charge(Key("soc"), $"{name} charge", report => status(report)?.SocPercent);
            yield return Entity.Energy(Key("discharged"), $"{name} energy discharged", Supplied);
            yield return Entity.Energy(Key("charged"), $"{name} energy charged", Drawn);
        }
        else if (resource.Kind is ResourceKind.Pv or ResourceKind.Generator)
        {
            yield return Entity.Energy(Key("produced"), $"{name} energy produced", Supplied);
        }
        else
        {
            yield return Entity.Energy(Key("consumed"), $"{name} energy consumed", Drawn);
        }
    }
}
