using Apportion.Contracts.Fleets;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Init;

public sealed class InitTests
{
    [Fact]
    public async Task Init_writes_the_ring_of_the_papers_table_two()
    {
        using var folder = new TempFolder();

        var outcome = await Tool.RunAsync("init", folder["lab"]);

        Assert.Equal(0, outcome.ExitCode);
        var fleet = FleetFile.Load(folder["lab/fleet.yaml"]);
        Assert.Equal([1500, 1000, 1000, 1200, 1500, 2000], fleet.Nodes.Select(node => node.Resources.Single().MaxWatts));
        Assert.All(fleet.Nodes, node => Assert.Equal(2, node.Neighbours.Count));
        Assert.Equal(new ProfileSpec(), fleet.Node(fleet.Entry.Single()).Resources.Single().Profile);
    }

    [Fact]
    public async Task Init_never_overwrites()
    {
        using var folder = new TempFolder();
        var path = folder.Write("mine.yaml", "precious");

        var outcome = await Tool.RunAsync("init", "--fleet", path);

        Assert.Equal((2, "precious"), (outcome.ExitCode, File.ReadAllText(path)));
        Assert.Contains("exists already", outcome.Error);
    }
}
