using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;
using Apportion.Consensus.Demands;

namespace Apportion.Contracts.Messages;

/// <summary>The fleet as the aggregator sees it. A total is null when a part of it is unknown.</summary>
public record FleetStatus : Message
{
    /// <summary>False while the aggregator is stopped or has no broker, when nothing is known of the nodes.</summary>
    public required bool Online { get; init; }

    /// <summary>Null without a demand.</summary>
    public double? DemandW { get; init; }

    public DateTimeOffset? DemandUntil { get; init; }

    /// <summary>Who asks for <see cref="DemandW"/>. Null without a demand.</summary>
    public DemandSource? DemandSource { get; init; }

    public double? ReferenceW { get; init; }

    public double? MeasuredW { get; init; }

    /// <summary>How far the demand lies above <see cref="MaxW"/>. Negative, a surplus, when it lies below <see cref="MinW"/>.</summary>
    /// <remarks>The part of a frequency response that falls to nodes without a usable frequency is added.</remarks>
    public double? ShortfallW { get; init; }

    /// <summary>With <see cref="MaxW"/>, the reach of the part of the fleet that serves the demand.</summary>
    public double? MinW { get; init; }

    public double? MaxW { get; init; }

    /// <summary>The energy in the serving batteries that can discharge. Null without any.</summary>
    public double? StoredWh { get; init; }

    /// <summary>
    /// How long the demand can be held if sun and load stay as they are. 0 if it is out of reach, and null if no battery limits it.
    /// </summary>
    public double? EnduranceS { get; init; }

    /// <summary>What the grid meter reads, positive for export. Null without a meter, and while it is not to be trusted.</summary>
    public double? GridW { get; init; }

    /// <summary>Demand and response held within the limits: what the meter should read or, without one, the fleet give.</summary>
    public double? TargetW { get; init; }

    /// <summary>With <see cref="ImportLimitW"/>, the limits in force, as magnitudes. Null for no limit.</summary>
    public double? ExportLimitW { get; init; }

    public double? ImportLimitW { get; init; }

    /// <summary>The estimate of what the site draws that no node reports. Null whenever <see cref="GridW"/> is.</summary>
    public double? OtherLoadW { get; init; }

    /// <summary>Why the meter is not trusted and the site is in its safe state, in a sentence. Null if it is, or there is none.</summary>
    public string? MeterFault { get; init; }

    /// <summary>The median of the frequencies that the nodes have.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>The curve of the demand. Without one, the five fields below are null.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }

    /// <summary>The curve's value at <see cref="FrequencyHz"/>, whatever the limits and the fleet's reach.</summary>
    public double? ResponseAskedW { get; init; }

    /// <summary>The part of <see cref="ReferenceW"/> that is due to the curve.</summary>
    public double? ResponseW { get; init; }

    /// <summary>With <see cref="ResponseDownW"/>, how far <see cref="ResponseW"/> can go each way, as magnitudes.</summary>
    public double? ResponseUpW { get; init; }

    public double? ResponseDownW { get; init; }

    /// <summary>Why some or all of the nodes do not follow the curve, in a sentence.</summary>
    public string? FrequencyFault { get; init; }

    public int NodesOnline { get; init; }

    /// <summary>Nodes that their neighbours hear and the aggregator does not. Their power, and so each total, is unknown.</summary>
    public int NodesUnheard { get; init; }

    /// <summary>Nodes online that serve no demand.</summary>
    public int NodesInFallback { get; init; }

    /// <summary>Up to ten ids under which two processes send statuses, so that each total is unknown. Null if there is none.</summary>
    public IReadOnlyList<string>? DuplicateNodes { get; init; }

    /// <summary>Withdrawn resources of the nodes online that report no power, and that <see cref="MeasuredW"/> leaves out.</summary>
    public int ResourcesUnmeasured { get; init; }

    /// <summary>The entry nodes named now, stand-ins included.</summary>
    public required IReadOnlyList<string> Entry { get; init; }

    public required DateTimeOffset Time { get; init; }

    /// <summary>
    /// With <see cref="UptimeS"/>, as in the aggregator's samples: by these the historian tells a wrong clock from a delay.
    /// </summary>
    public string? Boot { get; init; }

    public double UptimeS { get; init; }

    /// <summary>Only the leader publishes a status, but a standby answers over HTTP too. Null in a last will.</summary>
    public AggregatorRole? Role { get; init; }

    /// <summary>How many other aggregators are heard standing by.</summary>
    public int Standbys { get; init; }

    internal override bool IsSound() => Entry.All(node => Names.IsValid(node));
}

/// <summary>The answer to <c>GET /api/fleet</c>: the fields of <c>fleet/status</c>, and each node's status by its id.</summary>
public sealed record FleetReport : FleetStatus
{
    [SetsRequiredMembers]
    public FleetReport(FleetStatus status, string fleet, IReadOnlyDictionary<string, NodeStatus> nodes)
        : base(status) => (Fleet, Nodes) = (fleet, nodes);

    public FleetReport()
    {
    }

    public required string Fleet { get; init; }

    /// <summary>Every node of the fleet file and every other that was heard. One that is silent is offline.</summary>
    public required IReadOnlyDictionary<string, NodeStatus> Nodes { get; init; }

    /// <summary>The first of the OpenADR events that run or are to come. Null for a fleet without OpenADR.</summary>
    [JsonPropertyName("openadr_events")]
    public IReadOnlyList<OpenAdrEvent>? OpenAdrEvents { get; init; }

    internal override bool IsSound() => base.IsSound() && Nodes.Values.All(node => node is not null && node.IsSound());
}
