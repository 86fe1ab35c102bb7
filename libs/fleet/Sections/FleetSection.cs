using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The top level of a fleet file.</summary>
internal static class FleetSection
{
    public static Fleet Read(Section section, Problems problems)
    {
        var fleet = new Fleet { Name = NameRules.Read(section.Required("fleet", "my-fleet")) ?? "", Nodes = [] };
        var nodesField = section.Required("nodes", "{ a: { resources: { gen: { kind: generator, max_w: 1500 } } } }");
        var declaredNodes = new DeclaredNodes(nodesField, problems);
        var nodes = NodesSection.Read(declaredNodes);

        // A mistake in a node loses its links, and one mistake should make one error.
        var linked = problems.IsEmpty ? nodes.ToDictionary(node => node.Id, node => node.Neighbours) : null;
        var faults = FaultSection.Read(section["faults"], declaredNodes, linked);
        fleet = fleet with
        {
            Broker = BrokerSection.Read(section["broker"]) ?? fleet.Broker,
            Nodes = nodes,
            Entry = declaredNodes.Resolve(section["entry"]) ?? [],
            Consensus = section["consensus"]?.Section(ConsensusSection.Read) ?? fleet.Consensus,
            Sharing = section["sharing"]?.Word<Sharing>() ?? fleet.Sharing,
            Lease = section["lease_s"]?.Seconds(1, 3600) ?? fleet.Lease,
            Grid = section["grid"]?.Section(GridSection.Read) ?? fleet.Grid,
            StandingDemand = GridSection.ReadStandingDemand(section["standing_demand"]),
            FrequencyCurve = FrequencyCurveSection.Read(section["frequency_curve"]),
            OpenAdr = section["openadr"]?.Section(OpenAdrSection.Read),
            Demand = DemandSection.Read(section["demand"]),
            Faults = faults.OnLinks,
            NodeFaults = faults.OnNodes,
            HomeAssistant = HomeAssistantSection.Read(section["home_assistant"], nodes.Count),
        };
        return problems.IsEmpty ? fleet.WithFallbackShares() : fleet;
    }
}
