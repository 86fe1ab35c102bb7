using Apportion.Cli.Fleets;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Init;

/// <summary>What <c>init --topology</c> writes: the very fleet that <c>simulate --topology</c> runs, as a file to edit.</summary>
internal static class TopologyTemplate
{
    public static string Text(Fleet fleet)
    {
        var faults = fleet.Faults.Count > 0
            ? $"faults:{string.Concat(fleet.Faults.Select(fault => $"\n  - {FaultText.Of(fault)}"))}"
            : "# faults:\n#   - { link: \"*\", delay_ms: 10, jitter_ms: 20, loss: 0.05 }";
        return $$"""
            # Each node has a simulated generator, with the ratings of the paper's Table II in turn.
            # `apportion check` validates this file; docs/fleet-file.md lists every key.
            fleet: {{fleet.Name}}
            entry: [{{Names(fleet.Entry)}}] # where demand enters
            consensus:
              solver: {{Terminal.Word(TopologyOptions.FittingSolver(fleet))}} # ratio is the paper's algorithm; sweep suits large fleets
            nodes:
            {{string.Join('\n', fleet.Nodes.Select(Node))}}
            {{faults}}
            #   - { node: {{Name(fleet.Nodes[^1].Id)}}, kind: crash, at_s: 20, until_s: 40 }

            """;
    }

    private static string Node(NodeSpec node) => $$"""
          {{Name(node.Id)}}:
            neighbours: [{{Names(node.Neighbours)}}]
            resources:
              {{node.Resources[0].Name}}: { kind: generator, max_w: {{node.Resources[0].MaxWatts}} }
        """;

    private static string Names(IEnumerable<string> ids) => string.Join(", ", ids.Select(Name));

    // Unquoted, YAML reads 007 as a number and null as nothing.
    private static string Name(string id) =>
        char.IsAsciiLetter(id[0]) && !id.Equals("null", StringComparison.OrdinalIgnoreCase) ? id : $"\"{id}\"";
}
