using Apportion.Cli.Simulating;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Check;

/// <summary>How long a fleet's cycle takes on links of 10 to 30 ms.</summary>
/// <param name="Simulated">Whether the simulator measured it. A larger fleet gets an estimate.</param>
internal sealed record CycleForecast(double Seconds, bool Simulated)
{
    public const string Links = "links of 10 to 30 ms";
    public const double MeanHopSeconds = 0.02;

    // Each keeps the simulation to a second or two.
    private const int MaxMessages = 100_000;
    private const int MaxNodes = 300;

    // A step of the ratio solver waits for the slowest of the messages before it.
    private const double StepSeconds = 0.025;

    private static readonly FaultSpec Link = new("*", DelayMs: 10, JitterMs: 20);

    public static CycleForecast Of(Fleet fleet, FleetGraph graph, int diameter)
    {
        var estimate = CycleEstimate.Of(graph, diameter, fleet.Consensus);
        return estimate.Messages <= MaxMessages && fleet.Nodes.Count <= MaxNodes && Simulate(fleet) is { } seconds
            ? new(Math.Round(seconds, 3), Simulated: true)
            : new(Estimate(estimate, fleet.Consensus.Solver), Simulated: false);
    }

    public static double Estimate(CycleEstimate estimate, SolverKind solver) =>
        Math.Round(estimate.Hops * (solver == SolverKind.Ratio ? StepSeconds : MeanHopSeconds), 3);

    public static double? Simulate(Fleet fleet)
    {
        var world = new SimulatedFleet(fleet with { Faults = [Link] }, seed: 1, new() { Plants = false });
        world.Aggregator.Play(0);

        // Until a demand names the entry nodes, a cycle may have nothing to agree on and be short.
        bool IsOverBudget() => world.Network.LinkMessages > 6 * MaxMessages;
        world.RunUntil(() => world.Nodes[^1].IsDispatching || IsOverBudget(), TimeSpan.FromMinutes(10));
        var cycles = new CycleLog(world);
        world.RunUntil(() => cycles.Count > 0 || IsOverBudget(), TimeSpan.FromMinutes(10));
        return cycles.MeanSeconds;
    }
}
