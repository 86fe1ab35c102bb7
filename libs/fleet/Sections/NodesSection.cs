using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>nodes</c> of a fleet file, and the graph that their links make.</summary>
internal static class NodesSection
{
    public static IReadOnlyList<NodeSpec> Read(DeclaredNodes declaredNodes)
    {
        var linksAreKnown = true;
        List<NodeSpec> declared = [];
        foreach (var entry in declaredNodes.Entries)
        {
            var node = entry.Section(section =>
            {
                var neighbours = ReadNeighbours(section, declaredNodes);
                linksAreKnown &= neighbours is not null;
                return ReadNode(section) with { Neighbours = neighbours ?? [] };
            });
            linksAreKnown &= node is not null;
            declared.Add(node ?? new() { Id = entry.Key });
        }

        var nodes = FleetGraph.LinkBothWays(declared);
        foreach (var (node, entry) in nodes.Zip(declaredNodes.Entries).Where(pair => pair.First.Neighbours.Count > Limits.Neighbours))
        {
            entry.Report(
                $"it has {node.Neighbours.Count} neighbours, and the limit is {Limits.Neighbours}. Link some through other nodes.");
        }

        // A misspelt neighbour usually splits the graph too, and one mistake should make one error.
        if (linksAreKnown)
        {
            ReportDisconnected(nodes, declaredNodes);
        }

        return nodes;
    }

    private static IReadOnlyList<string>? ReadNeighbours(Section section, DeclaredNodes declaredNodes)
    {
        var field = section["neighbours"];
        if (field is null)
        {
            return section.HasMisspellingOf("neighbours") ? null : [];
        }

        var neighbours = declaredNodes.Resolve(field);
        if (neighbours?.Contains(section.Owner.Key) == true)
        {
            field.Report($"{Spelling.Quote(section.Owner.Key)} names itself. Name only other nodes.");
        }

        return neighbours;
    }

    private static NodeSpec ReadNode(Section section)
    {
        var converter = ConverterSection.Read(section["converter"]) ?? new();
        var resources = section["resources"]?.Entries() ?? [];
        if (resources.Count > Limits.ResourcesPerNode)
        {
            section.Owner.Report(
                $"it has {resources.Count} resources, and the limit is {Limits.ResourcesPerNode}. Split it into two nodes.");
        }

        NameRules.CheckKeys(resources);
        ResourceSpec[] specs =
            [.. resources.Select(entry => entry.Section(keys => ResourceSection.Read(keys, converter))).OfType<ResourceSpec>()];
        ConverterSection.CheckBuses(section.Owner, specs);
        return new()
        {
            Id = section.Owner.Key,
            Broker = BrokerSection.Read(section["broker"]),
            ExportLimitWatts = section["export_limit_w"]?.Watts(0),
            ImportLimitWatts = section["import_limit_w"]?.Watts(0),
            Resources = specs,
        };
    }

    private static void ReportDisconnected(IReadOnlyList<NodeSpec> nodes, DeclaredNodes declaredNodes)
    {
        var pieces = new FleetGraph(nodes).Pieces().OrderByDescending(piece => piece.Count).ToList();
        foreach (var piece in pieces.Skip(1))
        {
            var members = string.Join(", ", piece.Take(5).Select(node => Spelling.Quote(nodes[node].Id)))
                + (piece.Count > 5 ? ", ..." : "");
            declaredNodes.Entries[piece[0]].Report(
                $"the graph is not connected: it is in {pieces.Count} pieces, and no link leads from {members} "
                + $"to {Spelling.Quote(nodes[pieces[0][0]].Id)}. Add one under 'neighbours'.");
        }
    }
}
