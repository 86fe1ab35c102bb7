using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The top level of a fleet file.</summary>
internal static class FleetSection
{
    public static Fleet Read(Section section, Problems problems)
    {
        var fleet = new Fleet { Name = NameRules.Read(section.Required("fleet", "my-fleet")) ?? "", Nodes = [] };
        var roster = new Roster(section.Required("nodes", "{ a: { resources: { gen: { kind: generator, max_w: 1500 } } } }"), problems);
        return fleet with
        {
            Broker = BrokerSection.Read(section["broker"]) ?? fleet.Broker,
            Nodes = NodesSection.Read(roster),
            Entry = roster.Resolve(section["entry"]) ?? [],
            Consensus = section["consensus"]?.Section(ConsensusSection.Read) ?? fleet.Consensus,
            Lease = section["lease_s"]?.Seconds(1, 3600) ?? fleet.Lease,
            Demand = DemandSection.Read(section["demand"]),
            Faults = [.. (section["faults"]?.Items() ?? []).Select(item => FaultSection.Read(item, roster)).OfType<FaultSpec>()],
        };
    }
}
