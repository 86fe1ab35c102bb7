using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>How calm batteries that share by endurance are under one demand: the mean of their fleet's, if they can hold that.</summary>
/// <remarks>
/// A reference must turn now and then: it rises as a neighbour gives way, and falls when another battery comes in. It hunts if it goes to
/// and fro and to again, which is three turns, within ten minutes and by more than the 2.5 % of its rating that a converter may miss by.
/// </remarks>
/// <param name="MostReversals">Of any one reference in the whole run, by more than 1 % of its rating.</param>
/// <param name="MostSwings">Turns of any one reference within ten minutes, by more than 2.5 % of its rating.</param>
/// <param name="LeastCycleGap">Between two decisions. Routine cycles are 10 s apart.</param>
public sealed record SteadyRun(int MostReversals, int MostSwings, double LargestStepOfRating, TimeSpan LeastCycleGap)
{
    private const double ReversalOfRating = 0.01;
    private const double SwingOfRating = 0.025;
    private const double MaxShareOfFirmPower = 0.9;

    private static readonly TimeSpan SwingWindow = TimeSpan.FromMinutes(10);

    public static SteadyRun Of(BatteryFleet fleet, SolverKind solver)
    {
        // In a taper a battery's limits move, and that does open cycles. So none starts in one, and the demand drives none into one.
        var belowTaper = fleet.Batteries.Select(battery =>
            battery with { InitialSocPercent = Math.Min(battery.InitialSocPercent ?? 0, 100 - BatteryTaper.StartPercent) });
        fleet = fleet with { Batteries = [.. belowTaper] };
        var duration = fleet.Period * fleet.DemandsWatts.Count;
        var world = fleet.Start(Sharing.Endurance, solver);
        world.Aggregator.Play(Math.Min(fleet.DemandsWatts.Average(), MaxShareOfFirmPower * fleet.FirmWattsFor(duration)));
        world.RunFor(TimeSpan.FromSeconds(1));

        var lastWatts = world.Nodes.ToDictionary(node => node, node => node.ReferenceWatts);
        var reversals = Counters(ReversalOfRating);
        var swings = Counters(SwingOfRating);
        var largestStep = 0.0;
        world.ReferenceChanged += node =>
        {
            reversals[node].Sample(node.ReferenceWatts, world.Now);
            swings[node].Sample(node.ReferenceWatts, world.Now);
            largestStep = Math.Max(largestStep, Math.Abs(node.ReferenceWatts - lastWatts[node]) / node.Spec.Resources[0].MaxWatts);
            lastWatts[node] = node.ReferenceWatts;
        };

        List<TimeSpan> decidedAt = [];
        world.Decided += (node, decided) =>
        {
            if (node.Id == decided.Outcome.Terms.Id.Node)
            {
                decidedAt.Add(world.Now);
            }
        };
        world.RunFor(duration);
        return new(
            reversals.Values.Max(counter => counter.Count),
            swings.Values.Max(counter => counter.MostWithin(SwingWindow)),
            largestStep,
            decidedAt.Zip(decidedAt.Skip(1), (a, b) => b - a).Min());

        Dictionary<SimulatedNode, ReversalCounter> Counters(double shareOfRating) => world.Nodes.ToDictionary(
            node => node, node => new ReversalCounter(node.ReferenceWatts, shareOfRating * node.Spec.Resources[0].MaxWatts));
    }
}
