using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Checking;

namespace Apportion.Simulation.Campaigns;

/// <summary>How calm batteries that share by endurance are under one demand, the mean of their fleet's.</summary>
/// <param name="MostReversals">Of any one reference.</param>
/// <param name="LeastCycleGap">Between two decisions. Routine cycles are 10 s apart.</param>
public sealed record SteadyRun(int MostReversals, double LargestStepOfRating, TimeSpan LeastCycleGap)
{
    /// <param name="thresholdOfRating">A smaller turn of a reference is no reversal.</param>
    public static SteadyRun Of(BatteryFleet fleet, SolverKind solver, double thresholdOfRating)
    {
        // In the taper a battery's limits move, and that does open cycles.
        var belowTaper = fleet.Batteries.Select(battery =>
            battery with { InitialSocPercent = Math.Min(battery.InitialSocPercent ?? 0, 100 - BatteryTaper.StartPercent) });
        var world = (fleet with { Batteries = [.. belowTaper] }).Start(Sharing.Endurance, solver);
        world.Aggregator.Play(fleet.DemandsWatts.Average());
        world.RunFor(TimeSpan.FromSeconds(1));

        var lastWatts = world.Nodes.ToDictionary(node => node, node => node.ReferenceWatts);
        var counters = world.Nodes.ToDictionary(
            node => node, node => new ReversalCounter(node.ReferenceWatts, thresholdOfRating * node.Spec.Resources[0].MaxWatts));
        var largestStep = 0.0;
        world.ReferenceChanged += node =>
        {
            counters[node].Sample(node.ReferenceWatts);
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
        world.RunFor(fleet.Period * fleet.DemandsWatts.Count);
        return new(counters.Values.Max(counter => counter.Count), largestStep, decidedAt.Zip(decidedAt.Skip(1), (a, b) => b - a).Min());
    }
}
