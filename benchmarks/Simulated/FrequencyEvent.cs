using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

/// <summary>A fleet with the paper's ratings that serves 40 % of them, under a curve that adds another 40 % at 49.5 Hz.</summary>
internal sealed class FrequencyEvent
{
    public const double DeviationHz = 0.5;

    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(2);

    public FrequencyEvent(Topology topology, TimeSpan readingPeriod)
    {
        var fleet = topology.ToFleet();
        DemandWatts = 0.4 * fleet.RatedWatts;
        FrequencyPoint[] points = [new(50 - DeviationHz, FullResponseWatts), new(50 + DeviationHz, -FullResponseWatts)];
        fleet = fleet with
        {
            Consensus = new() { Solver = SolverKind.Sweep },
            Faults = [new("*", DelayMs: 20)],
            StandingDemand = new(DemandWatts),
            FrequencyCurve = FrequencyCurve.TryCreate(points, out var curve, out _) ? curve : null,
        };
        World = new(fleet, seed: 1, new() { Plants = false });
        World.RunUntil(() => Math.Abs(World.TotalReferenceWatts - DemandWatts) < 0.01, LongestStart);
        Frequency = new(World, readingPeriod, seed: 1);
    }

    public SimulatedFleet World { get; }

    public SimulatedFrequency Frequency { get; }

    public double DemandWatts { get; }

    public double FullResponseWatts => DemandWatts;

    public double ResponseWatts => World.TotalReferenceWatts - DemandWatts;

    public void CutEveryLink() => World.Network.Faults.Add(new FaultSpec("*", Cut: true));
}
