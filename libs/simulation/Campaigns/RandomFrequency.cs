using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>Gives one fleet in three a frequency curve, and a frequency that steps.</summary>
internal sealed class RandomFrequency
{
    private const double NominalHz = 50;
    private const double FullResponseAtHz = 0.5;

    private readonly Random random;

    /// <summary>What the curve asks at its lower end, or 0 for a fleet without one.</summary>
    private readonly double fullWatts;
    private SimulatedFrequency? frequency;

    public RandomFrequency(int seed)
    {
        // Its draws are its own, so that a seed gives the same fleet and faults with a curve and without.
        random = new Random(seed ^ 0x5EED);
        fullWatts = seed % 3 == 0 ? random.Pick(500, 3000, 20_000) : 0;
    }

    /// <summary>What the curve asks now, worked out without the nodes' arithmetic.</summary>
    public double ResponseWatts => fullWatts * Math.Clamp((NominalHz - frequency?.Hz ?? 0) / FullResponseAtHz, -1, 1);

    public Fleet AddTo(Fleet fleet)
    {
        FrequencyPoint[] points = [new(NominalHz - FullResponseAtHz, fullWatts), new(NominalHz + FullResponseAtHz, -fullWatts)];
        return fullWatts > 0 && FrequencyCurve.TryCreate(points, out var curve, out _) ? fleet with { FrequencyCurve = curve } : fleet;
    }

    public void Attach(SimulatedFleet world)
    {
        frequency = fullWatts > 0 ? new(world, TimeSpan.FromSeconds(1), seed: 0) : null;
        Restore();
    }

    /// <returns>What happened, to be added to a line of the run's story.</returns>
    public string Step()
    {
        frequency?.Hold(random.Pick(49.2, 49.8, NominalHz, 50.1, 50.7));
        return frequency is null ? "" : FormattableString.Invariant($", and at {frequency.Hz} Hz the curve asks {ResponseWatts:F0} W");
    }

    public void Restore() => frequency?.Hold(NominalHz);
}
