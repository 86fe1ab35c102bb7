using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Topologies;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Simulating;

public sealed class TopologyTests
{
    [Theory]
    [InlineData("ring:1", 1, 0)]
    [InlineData("ring:2", 2, 1)]
    [InlineData("ring:24", 24, 24)]
    [InlineData("grid:100", 100, 180)]
    [InlineData("grid:7", 7, 8)]
    [InlineData("grid:4x2", 8, 10)]
    public void A_generated_fleet_has_the_links_of_its_shape(string text, int nodes, int links)
    {
        var fleet = Topology.Parse(text, seed: 1).ToFleet();

        Assert.Equal((nodes, 2 * links), (fleet.Nodes.Count, fleet.Nodes.Sum(node => node.Neighbours.Count)));
    }

    [Fact]
    public void A_name_is_one_node_whether_its_accent_is_part_of_the_letter_or_follows_it()
    {
        using var folder = new TempFolder();

        var fleet = Topology.Parse(folder.Write("edges.csv", "from,to\na,m\u00FChle\nmu\u0308hle,b\n"), seed: 1).ToFleet();

        Assert.Equal(3, fleet.Nodes.Count);
    }

    [Fact]
    public void A_random_fleet_is_in_one_piece() =>
        Assert.All(Enumerable.Range(1, 100), seed => Assert.Single(new FleetGraph(Topology.Random(seed, seed).ToFleet().Nodes).Pieces()));

    [Theory]
    [InlineData("from,to,kind\n1,2,line\n2,3r,line\n", null)]
    [InlineData("# Lines,,\r\nName,Bus1,Bus2,Length\r\nL1,1,2,1.5\r\n\"L,2\",2,3r,2\r\n,,,\r\n", null)]
    [InlineData("sep=;\nFeeder\nLength;From Bus;To Bus\n1,5;1;2\n2,5;2;3r\n1;3R;2", null)]
    [InlineData("from,to,note\n1,2\n2,3r,,,\n", null)]
    [InlineData("1 2\n2   3r\n", null)]
    [InlineData("id\tleft\tright\n9\t1\t2\n8\t2\t3r\n", "left,right")]
    public void An_edge_list_reads_the_same_in_any_layout(string text, string? columns)
    {
        using var folder = new TempFolder();

        var fleet = Topology.Parse(folder.Write("edges.csv", text), seed: 1, columns).ToFleet();

        Assert.Equal(["1: 2", "2: 3r 1", "3r: 2"], fleet.Nodes.Select(node => $"{node.Id}: {string.Join(' ', node.Neighbours)}"));
    }

    [Theory]
    [InlineData("from,to\nnode1,node2\nnode2,node3\n", null)]
    [InlineData("Node1,Node2\nnode1,node2\nnode2,node3\n", "node1,node2")]
    [InlineData("Name,Node1,Node2\na,node1,node2\nb,node2,node3\n", null)]
    public void Nodes_may_be_named_like_columns_under_a_header_that_is_beyond_doubt(string text, string? columns)
    {
        using var folder = new TempFolder();

        Assert.Equal([(0, 1), (1, 2)], Topology.Parse(folder.Write("edges.csv", text), seed: 1, columns).Links);
    }

    [Theory]
    [InlineData("", "empty")]
    [InlineData("from,to\n", "0 nodes")]
    [InlineData("a,b,c\n1,2,3\n", "--edge-columns")]
    [InlineData("from,to\n1,2\n3\n", "edges.csv:3:")]
    [InlineData("1 2\n2 3 4\n3 4\n", "edges.csv:2: this row has 3 cells")]
    [InlineData("length,from,to\n1,5,1,2\n2,2,3\n3,3,1\n", "edges.csv:2: this row has 4 cells")]
    [InlineData("% fbus tbus r\n1 2 0.1\n2 3 0.1\n", "edges.csv:2: this row has 3 cells")]
    [InlineData("node1,node2\nnode2,node3\nnode3,node1\n", "edges.csv:1: this row could be a header or a link")]
    [InlineData("from,to\n1,2\n3,4\n", "2 pieces")]
    [InlineData("from,to\na.b,a/b\n", "no node id of its own")]
    public void A_wrong_edge_list_is_refused_with_the_cause(string text, string expected)
    {
        using var folder = new TempFolder();

        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Topology.Parse(folder.Write("edges.csv", text), seed: 1)).Message);
    }

    [Theory]
    [InlineData("ring")]
    [InlineData("ring:0")]
    [InlineData("grid:20000x20000")]
    [InlineData("star:5")]
    public void A_wrong_topology_is_refused(string text) => Assert.Throws<BadInputException>(() => Topology.Parse(text, seed: 1));
}
