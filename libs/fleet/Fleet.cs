using Apportion.Consensus;
using Apportion.Consensus.Demands;

namespace Apportion.Contracts.Fleets;

/// <summary>A fleet file, checked, with its defaults filled in and its paths made absolute.</summary>
public sealed record Fleet
{
    public required string Name { get; init; }

    public required IReadOnlyList<NodeSpec> Nodes { get; init; }

    /// <summary>The site broker, and that of any node without its own.</summary>
    public BrokerSpec Broker { get; init; } = BrokerSpec.Local;

    /// <summary>Where demand enters. When none is named or in reach, the aggregator picks another node.</summary>
    public IReadOnlyList<string> Entry { get; init; } = [];

    public ConsensusSettings Consensus { get; init; } = new();

    public Sharing Sharing { get; init; }

    /// <summary>How long a node serves a demand that is not renewed. The aggregator renews it six times in that time.</summary>
    public TimeSpan Lease { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>A schedule or signal for the aggregator to play.</summary>
    public SignalSpec? Demand { get; init; }

    public StandingDemand? StandingDemand { get; init; }

    /// <summary>The curve of every demand that brings none of its own, whoever asks for it.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }

    public OpenAdrSpec? OpenAdr { get; init; }

    public GridSpec Grid { get; init; } = new();

    /// <summary>The faults on links.</summary>
    public IReadOnlyList<FaultSpec> Faults { get; init; } = [];

    public IReadOnlyList<NodeFault> NodeFaults { get; init; } = [];

    /// <summary>Null unless the fleet is to appear in Home Assistant.</summary>
    public HomeAssistantSpec? HomeAssistant { get; init; }

    /// <summary>When each of the faults on links and on nodes is in force.</summary>
    public IEnumerable<FaultPeriod> FaultPeriods => Faults.Select(fault => fault.Period).Concat(NodeFaults.Select(fault => fault.Period));

    /// <summary>The sum of the ratings of all resources.</summary>
    public double RatedWatts => Nodes.Sum(node => node.Resources.Sum(resource => resource.RatedWatts));

    /// <exception cref="BadInputException">The fleet has no such node.</exception>
    public NodeSpec Node(string id) =>
        Nodes.FirstOrDefault(node => node.Id == id) ?? throw new BadInputException(
            $"Fleet '{Name}' has no node '{id}'. Its nodes include {string.Join(", ", Nodes.Take(8).Select(node => node.Id))}.");
}
