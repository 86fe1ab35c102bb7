using Apportion.Cli.Check;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Paper;

namespace Apportion.Cli.Simulating;

/// <summary>One cycle of Algorithm 1 as printed. Its total and its miss are null unless every node stopped.</summary>
/// <param name="Iterations">Those of the last node to stop.</param>
/// <param name="MissW">The total less the demand.</param>
internal sealed record PrintedRun(int Seed, int NodesStopped, int? Iterations, double? TotalW, double? MissW);

/// <summary>A scenario in the terms of Algorithm 1 as printed: a graph, one range at each node, and one demand.</summary>
internal sealed class PrintedProblem
{
    /// <summary>The paper's epsilon, the range that it gives PV. A node with no range at all would divide by zero.</summary>
    private const double EpsilonWatts = 1;

    /// <summary>About ten seconds of computing.</summary>
    private const int UsualMaxMessages = 50_000_000;
    private const int UsualMaxIterations = 100_000;

    /// <summary>By then, each node has heard its profiles and read its converters.</summary>
    private static readonly TimeSpan OffersTakenAt = TimeSpan.FromSeconds(1);

    private readonly Scenario scenario;
    private readonly FleetGraph graph;
    private readonly (double Min, double Max)[] limitsWatts;
    private readonly int[] entry;

    public PrintedProblem(Scenario scenario, int? diameter, int? maxIterations)
    {
        var fleet = scenario.Fleet;
        this.scenario = scenario;
        DemandWatts = scenario is { Signal: null, DemandWatts: { } watts }
            ? watts
            : throw new BadInputException("Algorithm 1 as printed shares out one constant demand. Give it with --demand-w.");
        graph = new(fleet.Nodes);
        limitsWatts = ReadLimits(scenario);
        entry = [.. fleet.Nodes.Index().Where(node => fleet.Entry.Contains(node.Item.Id)).Select(node => node.Index).DefaultIfEmpty(0)];

        var faults = new FaultIndex(fleet.Faults.Where(fault => fault.Period.IsAlways));
        var messagesInIteration = Math.Max(1, graph.Neighbours.Sum(neighbours => neighbours.Count));
        Algorithm = new(diameter ?? Math.Max(1, graph.Diameter().Links), fleet.Consensus.MaxDelay, fleet.Consensus.Tolerance)
        {
            MaxIterations = maxIterations ?? Math.Min(UsualMaxIterations, UsualMaxMessages / messagesInIteration),
            LossOnLink = (from, to) => faults.On(fleet.Nodes[from].Id, fleet.Nodes[to].Id, TimeSpan.Zero) switch
            {
                null => 0,
                { Cut: true } => 1,
                var fault => fault.Loss,
            },
        };
    }

    public PrintedAlgorithm Algorithm { get; }

    public double DemandWatts { get; }

    public bool IsDemandInReach => DemandWatts >= limitsWatts.Sum(node => node.Min) && DemandWatts <= limitsWatts.Sum(node => node.Max);

    /// <summary>Each node's result, or null for one that never stops.</summary>
    public IReadOnlyList<PrintedResult?> Solve(CancellationToken cancel) => Solve((_, _, _) => cancel.ThrowIfCancellationRequested());

    public PrintedRun Summarise(IReadOnlyList<PrintedResult?> results)
    {
        var stopped = results.OfType<PrintedResult>().ToList();
        var totalWatts = stopped.Sum(result => result.ReferenceWatts);
        return stopped.Count == results.Count && double.IsFinite(totalWatts)
            ? new(scenario.Seed, stopped.Count, stopped.Max(result => result.Iterations), totalWatts, totalWatts - DemandWatts)
            : new(scenario.Seed, stopped.Count, null, null, null);
    }

    /// <summary>Runs the cycle again, now that its length tells how many iterations the table has room for.</summary>
    public IEnumerable<RatioRow> Ratios(PrintedRun run, CancellationToken cancel)
    {
        var nodes = scenario.Fleet.Nodes;
        var stride = 1 + ((run.Iterations ?? Algorithm.MaxIterations) / RatioTable.MaxPoints(nodes.Count));
        List<RatioRow> rows = [];
        Solve((node, iteration, ratio) =>
        {
            cancel.ThrowIfCancellationRequested();
            if (iteration % stride == 0)
            {
                rows.Add(new(Cycle: 1, nodes[node].Id, iteration, ratio, DecidedS: null));
            }
        });
        return rows.OrderBy(row => row.Node, StringComparer.Ordinal);
    }

    // The nodes' own logic works out what they can give. With every link cut, that costs no cycle.
    private static (double Min, double Max)[] ReadLimits(Scenario scenario)
    {
        var world = new Experiment(scenario with { Fleet = scenario.Fleet with { Faults = [new("*", Cut: true)], NodeFaults = [] } }).World;
        world.RunFor(OffersTakenAt);
        return
        [
            .. world.Nodes.Select(node => node.Controller!.Offer)
                .Select(offer => (Math.Min(offer.FloorWatts, offer.MaxWatts - EpsilonWatts), offer.MaxWatts)),
        ];
    }

    private IReadOnlyList<PrintedResult?> Solve(Action<int, int, double> observer) =>
        (Algorithm with { RatioObserver = observer }).Run(graph, limitsWatts, entry, DemandWatts, scenario.Seed);
}
