using Apportion.Cli.Demo;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Spectre.Console;

namespace Apportion.Cli.Tests.Demo;

public sealed class FleetTableTests
{
    private static readonly ResourceStatus Sound = new() { Name = "gen", Kind = ResourceKind.Generator };

    [Theory]
    [InlineData(600.0, 2, 0, @"600.0 W +demand 1000 W\s+measured without 2 silent converters")]
    [InlineData(null, 0, 1, @"unknown +demand 1000 W\s+1 node unheard")]
    public void A_total_says_what_it_lacks(double? measured, int unmeasured, int unheard, string footer) => Assert.Matches(
        footer, Text(Report(Node(Sound)) with { MeasuredW = measured, ResourcesUnmeasured = unmeasured, NodesUnheard = unheard }));

    [Fact]
    public void A_node_gives_its_reason_and_every_fault_and_warning_by_the_resources_name()
    {
        var node = Node(Sound with { Name = "house", Warning = "Too much." }, Sound with { Fault = "Silent." });

        Assert.Contains("No demand. gen: Silent. house: Too much.", Text(Report(node with { Reason = "No demand." })));
    }

    [Fact]
    public void A_node_that_dispatches_with_a_fault_is_not_among_those_left_out() => Assert.Matches(
        @"n2 .*Silent\.\s+and 2 more", Text(Report(Node(Sound), Node(Sound), Node(Sound with { Fault = "Silent." })), maxRows: 1));

    private static NodeStatus Node(params ResourceStatus[] resources) =>
        NodeStatus.Offline("", DateTimeOffset.UnixEpoch) with { State = NodeState.Dispatching, Reason = null, Resources = resources };

    private static FleetReport Report(params NodeStatus[] nodes) => new(
        new FleetStatus { Online = true, DemandW = 1000, Entry = [], Time = DateTimeOffset.UnixEpoch },
        "f",
        nodes.Index().ToDictionary(node => $"n{node.Index}", node => node.Item));

    private static string Text(FleetReport report, int maxRows = 24)
    {
        using var output = new StringWriter();
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(output) });
        (console.Profile.Width, console.Profile.Capabilities.Ansi) = (120, false);
        console.Write(FleetTable.Of(report, maxRows));
        return output.ToString();
    }
}
