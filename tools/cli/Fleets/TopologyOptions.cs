using System.CommandLine;
using Apportion.Cli.Check;
using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Cli.Fleets;

/// <summary>The flags that give a fleet of generators by its graph alone.</summary>
internal static class TopologyOptions
{
    private const double MaxRatioMessages = 500_000;

    public static Option<string?> Shape { get; } = new("--topology")
    {
        Description = "A fleet of generators on this graph: ring:N, grid:N, grid:WxH, random:N or the path of an edge list.",
        HelpName = "shape",
    };

    public static Option<string?> EdgeColumns { get; } =
        new("--edge-columns") { Description = "The columns of the edge list that hold a link's ends.", HelpName = "a,b" };

    /// <returns>Null without <c>--topology</c>.</returns>
    public static Topology? Read(ParseResult parsed, int seed)
    {
        var (shape, columns) = (parsed.GetValue(Shape), parsed.GetValue(EdgeColumns));
        if (columns is not null && !File.Exists(shape))
        {
            throw new BadInputException("--edge-columns needs --topology with the path of an edge list.");
        }

        return shape is null ? null : Topology.Parse(shape, seed, columns);
    }

    /// <summary>A generated fleet has no file to name its solver, so it gets the paper's unless that would be very slow.</summary>
    public static SolverKind FittingSolver(Fleet fleet) =>
        CycleEstimate.Of(fleet).Messages > MaxRatioMessages ? SolverKind.Sweep : SolverKind.Ratio;
}
