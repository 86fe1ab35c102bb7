namespace Apportion.Contracts.Messages;

public enum TopicKind
{
    Unknown,
    DemandSet,
    DemandResult,
    FleetStatus,
    FaultsSet,
    NodeDemand,
    NodeStatus,
    Goodbye,
    ResourceSet,
    Samples,
    Link,
    LimitsSet,
    LimitsResult,
    Aggregator,
    FrequencySet,
}

/// <summary>A topic taken apart.</summary>
/// <param name="Node">The node that it is about, the receiver of a link, or <see cref="Names.Fleet"/> for the aggregator's samples.</param>
/// <param name="Detail">The sender of a link, or the name of a resource.</param>
public readonly record struct Topic(TopicKind Kind, string Node = "", string Detail = "");

/// <summary>The MQTT topics of one fleet. <see cref="Any"/> in place of a name gives a filter.</summary>
public sealed class Topics(string fleet)
{
    public const string Any = "+";

    public string Root { get; } = $"apportion/{fleet}/";

    public string DemandSet => Root + "demand/set";

    public string DemandResult => Root + "demand/result";

    public string LimitsSet => Root + "limits/set";

    public string LimitsResult => Root + "limits/result";

    public string FleetStatus => Root + "fleet/status";

    public string FleetSamples => Root + "fleet/samples";

    public string FaultsSet => Root + "faults/set";

    /// <summary>What the aggregators of a fleet say to each other.</summary>
    public string Aggregator(string kind) => $"{Root}aggregator/{kind}";

    public string NodeDemand(string node) => $"{Root}node/{node}/demand";

    public string NodeStatus(string node) => $"{Root}node/{node}/status";

    public string NodeSamples(string node) => $"{Root}node/{node}/samples";

    /// <summary>Carries a node's goodbye, or its last will, to its neighbours.</summary>
    public string Goodbye(string node) => $"{Root}node/{node}/goodbye";

    public string ResourceSet(string node, string resource) => $"{Root}node/{node}/resource/{resource}/set";

    public string FrequencySet(string node) => $"{Root}node/{node}/frequency/set";

    public string Link(string to, string from) => $"{Root}link/{to}/{from}";

    public Topic Parse(string topic)
    {
        if (!topic.StartsWith(Root, StringComparison.Ordinal))
        {
            return default;
        }

        return topic[Root.Length..].Split('/') switch
        {
            ["link", var to, var from] when IsNode(to) && IsNode(from) => new(TopicKind.Link, to, from),
            ["node", var node, "status"] when IsNode(node) => new(TopicKind.NodeStatus, node),
            ["node", var node, "samples"] when IsNode(node) => new(TopicKind.Samples, node),
            ["node", var node, "demand"] when IsNode(node) => new(TopicKind.NodeDemand, node),
            ["node", var node, "goodbye"] when IsNode(node) => new(TopicKind.Goodbye, node),
            ["node", var node, "resource", var name, "set"] when IsNode(node) && Names.IsValid(name) =>
                new(TopicKind.ResourceSet, node, name),
            ["node", var node, "frequency", "set"] when IsNode(node) => new(TopicKind.FrequencySet, node),
            ["demand", "set"] => new(TopicKind.DemandSet),
            ["demand", "result"] => new(TopicKind.DemandResult),
            ["limits", "set"] => new(TopicKind.LimitsSet),
            ["limits", "result"] => new(TopicKind.LimitsResult),
            ["aggregator", _] => new(TopicKind.Aggregator),
            ["fleet", "status"] => new(TopicKind.FleetStatus),
            ["fleet", "samples"] => new(TopicKind.Samples, Names.Fleet),
            ["faults", "set"] => new(TopicKind.FaultsSet),
            _ => default,
        };
    }

    private static bool IsNode(string name) => Names.IsValid(name) && name != Names.Fleet;
}
