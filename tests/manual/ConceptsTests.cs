using System.Globalization;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Manual.Tests;

/// <summary>Runs the fleets of the page of concepts, and holds the tables that follow each of them.</summary>
public sealed class ConceptsTests
{
    private static readonly Page Concepts = new("docs/concepts.md");
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(15);

    [Fact]
    public void The_ratios_are_those_of_a_real_cycle()
    {
        var (world, tables) = Example("line");
        Dictionary<string, CycleDecided> latest = [];
        world.Decided += (node, decided) => latest[node.Id] = decided;

        Demand(world, "3000");

        var shown = tables.Single(table => table[0][0] == "Step")[1..];
        var real = shown.Select(row => (string[])[row[0], .. world.Nodes.Select(node => RatioAt(latest[node.Id], Number(row[0])))]);
        Assert.True(Text(shown) == Text(real), $"The cycle's ratios are:\n{Text(real)}");

        static string RatioAt(CycleDecided cycle, double step) =>
            cycle.Trace.Single(point => point.Iteration == step).Ratios.Level(3000).ToString("0.000", CultureInfo.InvariantCulture);

        static string Text(IEnumerable<string[]> rows) => string.Join('\n', rows.Select(row => $"| {string.Join(" | ", row)} |"));
    }

    [Theory]
    [InlineData("line")]
    [InlineData("mixed")]
    public void The_references_are_those_of_a_real_fleet(string fleet)
    {
        var (world, tables) = Example(fleet);
        var table = tables.Single(table => table[0][0] == "Demand");

        Assert.Equal(table[0][1..], world.Nodes.Select(node => $"{node.Id}/{node.Spec.Resources.Single().Name}"));
        foreach (var row in table.Skip(1))
        {
            Demand(world, row[0]);
            Assert.Equal(row[1..].Select(Number), world.Nodes.Select(node => Math.Round(node.ReferenceWatts) + 0.0));
        }
    }

    private static (SimulatedFleet World, List<string[][]> Tables) Example(string fleet)
    {
        var blocks = Concepts.Blocks.SkipWhile(block => block.Lines[0] != $"fleet: {fleet}").ToList();
        return (new(FleetFile.Parse(blocks[0].Text, Concepts.Path), seed: 1), [.. Page.Tables(blocks[1].Text)]);
    }

    private static void Demand(SimulatedFleet world, string watts)
    {
        world.Aggregator.Submit(watts);
        world.RunFor(Settling);
    }

    private static double Number(string cell) => double.Parse(cell.TrimEnd(' ', 'W'), CultureInfo.InvariantCulture);
}
