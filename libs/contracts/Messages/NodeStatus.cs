using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets;

namespace Apportion.Contracts.Messages;

public enum NodeState
{
    Dispatching,
    Fallback,
    Offline,
}

public enum LinkState
{
    Down,
    Up,

    /// <summary>Kept down for a while because it flapped.</summary>
    Held,

    /// <summary>The neighbour speaks another version of the protocol.</summary>
    Refused,
}

/// <summary>What a node is doing now. Powers are net of local load, and null when unknown.</summary>
public sealed record NodeStatus : Message
{
    public required NodeState State { get; init; }

    /// <summary>Why the node is in fallback or offline.</summary>
    public string? Reason { get; init; }

    public double? ReferenceW { get; init; }

    public double? MeasuredW { get; init; }

    public double? MinW { get; init; }

    public double? MaxW { get; init; }

    /// <summary>The live demand on the whole fleet, as this node knows it.</summary>
    public double? DemandW { get; init; }

    /// <summary>The highest number of a demand that it has seen, live or not.</summary>
    public long DemandNumber { get; init; }

    /// <summary>The grid's frequency at this node. Null without a fresh and possible one.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>The curve of the live demand, cut off at the site's limits. Without one, the four fields below are null.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }

    /// <summary>The part of <see cref="ReferenceW"/> that is due to the curve.</summary>
    public double? ResponseW { get; init; }

    /// <summary>With <see cref="ResponseDownW"/>, how far <see cref="ResponseW"/> can go each way, as magnitudes.</summary>
    public double? ResponseUpW { get; init; }

    public double? ResponseDownW { get; init; }

    /// <summary>Why it does not follow the curve, in a sentence.</summary>
    public string? FrequencyFault { get; init; }

    /// <summary>The highest version of link messages that it reads. Null from a release that reads only version 1.</summary>
    public int? LinkVersion { get; init; }

    public required IReadOnlyList<NeighbourStatus> Neighbours { get; init; }

    public required IReadOnlyList<ResourceStatus> Resources { get; init; }

    public DecisionStatus? Decision { get; init; }

    /// <summary>Messages that it could not use, since it started.</summary>
    public long Dropped { get; init; }

    /// <summary>Random at each start.</summary>
    public required string Boot { get; init; }

    /// <summary>Counts this boot's connections to its broker, so that a late last will can be told from a new one.</summary>
    public int Connection { get; init; }

    public required long Sequence { get; init; }

    /// <summary>The node's wall clock, which may be wrong. In a last will, the time of connecting.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>The node's monotonic clock.</summary>
    public double UptimeS { get; init; }

    /// <summary>The status of a node of which nothing is known but that it is not there.</summary>
    public static NodeStatus Offline(string reason, DateTimeOffset time) => new()
    {
        State = NodeState.Offline,
        Reason = reason,
        Neighbours = [],
        Resources = [],
        Boot = BootId.Format(0),
        Sequence = 0,
        Time = time,
    };

    internal override bool IsSound() =>
        Names.IsValid(Boot)
        && DemandNumber is >= 0 and <= Json.MaxExactInteger
        && Enum.IsDefined(State)
        && (Decision?.Entry ?? []).All(node => Names.IsValid(node))
        && Neighbours.All(neighbour => neighbour is not null && Names.IsValid(neighbour.Id) && Enum.IsDefined(neighbour.State))
        && Resources.All(resource => resource is not null && Names.IsValid(resource.Name) && Enum.IsDefined(resource.Kind));
}

public sealed record NeighbourStatus(string Id, LinkState State);

/// <summary>The last decided cycle.</summary>
/// <param name="Entry">The entry nodes that took part in it.</param>
/// <param name="Level">The paper's r/s at the present demand: 0 at the fleet's floor, 1 at its maximum.</param>
public sealed record DecisionStatus(string Cycle, IReadOnlyList<string> Entry, double? Level = null)
{
    /// <summary>What the fleet gives at its floor, and then with each of the four tiers full. Null if no entry node took part.</summary>
    public IReadOnlyList<double>? TiersW { get; init; }
}

/// <summary>One resource of a node. A load's powers are negative.</summary>
public sealed record ResourceStatus
{
    public required string Name { get; init; }

    public required ResourceKind Kind { get; init; }

    public double ReferenceW { get; init; }

    public double? MeasuredW { get; init; }

    /// <summary>With <see cref="MaxW"/>, the limits of the moment.</summary>
    public double MinW { get; init; }

    public double MaxW { get; init; }

    public double? SocPercent { get; init; }

    /// <summary>The charge below which a battery does not discharge. Null without a reserve.</summary>
    public double? ReservePercent { get; init; }

    /// <summary>The cost that places it in the merit order now. Null for none.</summary>
    public double? CostPerKwh { get; init; }

    public double? DcLinkV { get; init; }

    /// <summary>Null unless it has an <c>on_min_w</c>.</summary>
    public UnitStatus? Unit { get; init; }

    /// <summary>The writes that its device has been sent since the node started. Null if its driver does not count them.</summary>
    public long? Writes { get; init; }

    /// <summary>The datagrams that its converter's port has dropped since the node started. Null unless its driver is udp.</summary>
    public long? DroppedDatagrams { get; init; }

    /// <summary>Its converter is silent or has a fault, so it is not offered. Totals count it only while it is measured.</summary>
    public bool Withdrawn { get; init; }

    /// <summary>What is wrong with it, in a sentence.</summary>
    public string? Fault { get; init; }

    /// <summary>What users should know about one that works, such as that its converter has no revert timer.</summary>
    public string? Warning { get; init; }
}
