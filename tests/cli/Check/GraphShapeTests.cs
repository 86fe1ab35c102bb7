using Apportion.Cli.Check;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Cli.Tests.Check;

public sealed class GraphShapeTests
{
    [Fact]
    public void Cut_vertices_are_the_nodes_whose_removal_leaves_pieces()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var whole = Topology.Random(2 + (seed % 15), seed);
            var nodes = (whole with { Links = [.. whole.Links.Where((_, index) => index % 2 == 0 || index % 7 == 0)] }).ToFleet().Nodes;

            var expected = nodes.Index()
                .Select(node =>
                    (Node: node.Index, CutOff: nodes.Count - 1 - Without(nodes, node.Item.Id).Pieces().Max(piece => piece.Count)))
                .Where(cut => cut.CutOff > 0);

            Assert.Equal(expected, new FleetGraph(nodes).CutVertices().Order());
        }
    }

    [Fact]
    public void A_line_of_the_most_nodes_does_not_overflow_the_stack() =>
        Assert.Equal(19_998, new FleetGraph(Topology.Grid(20_000, 1).ToFleet().Nodes).CutVertices().Count);

    [Theory]
    [InlineData("ring:1", 0)]
    [InlineData("ring:6", 3)]
    [InlineData("grid:20x5", 23)]
    [InlineData("grid:10000", 198)]
    public void The_diameter_is_the_longest_of_the_shortest_ways(string topology, int links) =>
        Assert.Equal(links, new FleetGraph(Topology.Parse(topology, seed: 1).ToFleet().Nodes).Diameter().Links);

    private static FleetGraph Without(IReadOnlyList<NodeSpec> nodes, string id) =>
        new([.. nodes.Where(node => node.Id != id).Select(node => node with { Neighbours = [.. node.Neighbours.Except([id])] })]);
}
