using Apportion.Cli.Simulating;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Check;

/// <summary>How long a fleet's cycle takes under its faults. A link that no fault names takes 10 to 30 ms.</summary>
/// <param name="Simulated">Whether the simulator measured it. A larger fleet gets an estimate.</param>
internal sealed record CycleForecast(double Seconds, bool Simulated)
{
    // Each keeps the simulation to a second or two.
    private const int MaxMessages = 100_000;
    private const int MaxNodes = 300;

    /// <summary>Under loss, one cycle may take several times as long as the next.</summary>
    private const int CyclesUnderFaults = 10;

    /// <summary>How long a node waits before it repeats a message.</summary>
    private const double ResendMs = 250;

    private const double ShortestHopMs = 0.5;

    private static readonly FaultSpec UsualLink = new("*", DelayMs: 10, JitterMs: 20);

    /// <summary>Whether it was simulated, and no cycle of the whole fleet ended.</summary>
    public bool NeverEnded { get; private init; }

    public static CycleForecast Of(Fleet fleet, FleetGraph graph, int diameter)
    {
        var estimate = CycleEstimate.Of(graph, diameter, fleet.Consensus);
        var isSmall = estimate.Messages <= MaxMessages && fleet.Nodes.Count <= MaxNodes;
        return isSmall && Simulate(fleet) is { } seconds
            ? new(Math.Round(seconds, 3), Simulated: true)
            : new(Estimate(estimate, fleet), Simulated: false) { NeverEnded = isSmall };
    }

    public static string DescribeLinks(Fleet fleet)
    {
        var links = LinksOf(fleet);
        if (links.TrueForAll(link => link is null))
        {
            return "links of 10 to 30 ms";
        }

        return links.Contains(null) ? "links with the file's faults, and of 10 to 30 ms where it has none" : "links with the file's faults";
    }

    public static double Estimate(CycleEstimate estimate, Fleet fleet)
    {
        // A step of the ratio solver waits for the slowest of the messages before it, so the slowest link sets the pace of all.
        // A sweep crosses each link on its way once. The weights of chance are fitted to simulations.
        var links = LinksOf(fleet).Select(link => link ?? UsualLink).DefaultIfEmpty(UsualLink).ToList();
        var hopMs = fleet.Consensus.Solver == SolverKind.Ratio
            ? links.Max(link => link.DelayMs + (0.75 * link.JitterMs) + (3 * MeanHoldUpMs(link)))
            : links.Average(link => link.DelayMs + (0.5 * link.JitterMs) + (1.5 * MeanHoldUpMs(link)));
        return Math.Round(estimate.Hops * Math.Max(hopMs, ShortestHopMs) / 1000, 3);
    }

    public static double? Simulate(Fleet fleet)
    {
        var world = new SimulatedFleet(fleet with { Faults = [UsualLink, .. fleet.Faults] }, seed: 1, new() { Plants = false });
        world.Aggregator.Play(0);

        // Until a demand names the entry nodes, a cycle may have nothing to agree on and be short.
        bool IsOverBudget() => world.Network.LinkMessages > 6 * MaxMessages;
        world.RunUntil(() => world.Nodes[^1].IsDispatching || IsOverBudget(), TimeSpan.FromMinutes(10));
        var cycles = new CycleLog(world);
        var wanted = fleet.Faults.Count > 0 ? CyclesUnderFaults : 1;
        bool HasEnough() => cycles.Count >= wanted || (cycles.Count > 0 && world.Network.LinkMessages > MaxMessages);
        world.RunUntil(() => HasEnough() || IsOverBudget(), TimeSpan.FromMinutes(10));
        return cycles.MeanSeconds;
    }

    /// <summary>A message that is lost, or late by more than the wait, is made up for by the next.</summary>
    private static double MeanHoldUpMs(FaultSpec link) =>
        (ResendMs * link.Loss / (1 - link.Loss)) + (link.Late * Math.Min(link.LateMs / 2, ResendMs));

    /// <summary>The fault on each direction of each link, if it has one.</summary>
    private static List<FaultSpec?> LinksOf(Fleet fleet)
    {
        var faults = new FaultIndex(fleet.Faults);
        return [.. fleet.Nodes.SelectMany(node => node.Neighbours, (node, other) => faults.On(node.Id, other, TimeSpan.Zero))];
    }
}
