using System.Text.Json.Serialization;
using Apportion.Cli.Fleets;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Cli.Check;

/// <summary>A node whose loss splits the fleet.</summary>
/// <param name="CutsOff">How many others are then outside the largest part.</param>
internal sealed record CutNode(string Id, int CutsOff);

/// <summary>What <c>check</c> says of a valid fleet, and its JSON.</summary>
/// <param name="Diameter">Null, as <paramref name="CycleS"/> is, if the file's faults keep every node down.</param>
internal sealed record CheckReport(
    string Fleet,
    int Nodes,
    int Links,
    int? Diameter,
    bool DiameterIsExact,
    double MinW,
    double MaxW,
    string Solver,
    double? CycleS,
    bool CycleIsSimulated,
    IReadOnlyList<CutNode> CutNodes,
    IReadOnlyList<string> Advice,
    WorstExport? WorstExport)
{
    // A fleet makes up for a lost node or a cloud only when a cycle is decided, so beyond this the wait shows in the power.
    private const double SlowCycleSeconds = 5;
    private const int MaxNamed = 10;

    /// <summary>The links on which <see cref="CycleS"/> holds, in words.</summary>
    [JsonIgnore]
    public string CycleLinks { get; private init; } = "";

    public static CheckReport Of(Fleet fleet, IEnumerable<string> profileNotes)
    {
        var faulted = new FaultedFleet(fleet);
        var linked = faulted.LargestPart;
        var graph = new FleetGraph(linked.Nodes);
        var (diameter, isExact) = graph.Diameter();
        var cycle = CycleForecast.Of(linked, graph, diameter);
        var resources = fleet.Nodes.SelectMany(node => node.Resources).Where(resource => resource.IsControlled).ToList();
        List<string> advice = [.. WorstExport.Warnings(fleet), .. MeterAdvice(fleet.Grid), .. faulted.Notes()];
        advice.AddRange(HiddenFaults.Notes(fleet));
        if (cycle.NeverEnded && linked.Faults.Count > 0)
        {
            advice.Add("In a short simulation under the file's faults, the whole fleet never finished a cycle. It may never agree.");
        }

        if (fleet.Consensus.Solver == SolverKind.Ratio && cycle.Seconds > SlowCycleSeconds)
        {
            var sweep = CycleForecast.Of(linked with { Consensus = fleet.Consensus with { Solver = SolverKind.Sweep } }, graph, diameter);
            advice.Add("The ratio solver is slow on this fleet, and a lost node is made up for only after a cycle. "
                + $"Set 'consensus: {{ solver: sweep }}', whose cycle takes about {Terminal.Seconds(sweep.Seconds)}.");
        }

        if (resources.Count(resource => resource.Converter.Traits.IsSimulated) is > 0 and var simulated)
        {
            advice.Add(
                $"The converter is simulated for {simulated} of {Plural.Of(resources.Count, "resource")}, where no real power flows.");
        }

        if (resources.Count(resource => resource is { Kind: ResourceKind.Battery, MinWatts: >= 0 }) is > 0 and var neverCharging)
        {
            advice.Add($"A battery charges only if its min_w is negative, and that of {neverCharging} is not.");
        }

        advice.AddRange(ResourceAdvice.Of(fleet).Take(MaxNamed));
        advice.AddRange(UnitAdvice.Of(fleet));

        // Not an error: sites with networks of their own may well use the same address.
        var shared = fleet.Nodes
            .SelectMany(node => node.Resources, (node, resource) => (Node: node.Id, Name: $"{node.Id}/{resource.Name}", Resource: resource))
            .Where(named => named.Resource is { IsControlled: true, Converter.Host: not null })
            .DistinctBy(named => (named.Node, named.Resource.Converter.ToString()))
            .GroupBy(named => named.Resource.Converter.ToString(), named => named.Name)
            .Where(device => device.Count() > 1);
        advice.AddRange(shared.Take(MaxNamed).Select(device =>
            $"{string.Join(" and ", device.Take(2))} name the same device, {device.Key}. "
            + "Unless they are on separate networks, they overwrite each other's reference and its power counts twice."));

        return new(
            fleet.Name,
            fleet.Nodes.Count,
            fleet.Nodes.Sum(node => node.Neighbours.Count) / 2,
            faulted.IsAllDown ? null : diameter,
            isExact,
            resources.Sum(resource => resource.MinWatts),
            resources.Sum(resource => resource.MaxWatts),
            Terminal.Word(fleet.Consensus.Solver),
            faulted.IsAllDown ? null : cycle.Seconds,
            cycle.Simulated,
            [.. graph.CutVertices().Select(cut => new CutNode(linked.Nodes[cut.Node].Id, cut.CutOff))],
            [.. advice, .. profileNotes],
            WorstExport.Of(fleet))
        {
            CycleLinks = CycleForecast.DescribeLinks(linked),
        };
    }

    public string Describe()
    {
        var diameter = Diameter is null ? "" : $", diameter {(DiameterIsExact ? "" : "at least ")}{Diameter}";
        return Terminal.Columns(
        [
            ["Fleet", $"{Fleet}: {Plural.Of(Nodes, "node")}, {Plural.Of(Links, "link")}{diameter}"],
            ["Ratings", $"{Terminal.Watts(MinW)} to {Terminal.Watts(MaxW)}, before local loads"],
            .. CycleS is { } seconds ? [["Cycle", DescribeCycle(seconds)], ["Resilience", DescribeResilience()]] : Array.Empty<string[]>(),
            .. WorstExport is { } worst ? [["Export", worst.Describe()]] : Array.Empty<string[]>(),
            .. Advice.Select(line => (string[])["Note", line]),
        ]);
    }

    private static string[] MeterAdvice(GridSpec grid) => grid switch
    {
        { Meter.Reading: null } => ["The meter is only simulated. Outside 'simulate' and 'demo', the site would stay in its safe state."],
        { Meter: null } when grid != new GridSpec() => ["There is no meter, so the limits hold only for the fleet's own total."],
        _ => [],
    };

    private string DescribeCycle(double seconds) =>
        $"{Terminal.Seconds(seconds)} with {Solver}, {(CycleIsSimulated ? "simulated" : "estimated")} on {CycleLinks}";

    private string DescribeResilience()
    {
        if (CutNodes.Count == 0)
        {
            return "no one node's loss splits the fleet";
        }

        var named = string.Join(", ", CutNodes.Take(MaxNamed).Select(cut => $"{cut.Id} (cuts off {cut.CutsOff})"));
        var more = CutNodes.Count > MaxNamed ? $" and {CutNodes.Count - MaxNamed} more, which --json lists" : "";
        return $"losing any one of these splits the fleet: {named}{more}. Add links around them.";
    }
}
