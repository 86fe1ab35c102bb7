using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>How far, and for how long, the total reference left a steady demand.</summary>
/// <param name="Over">The time spent more than <see cref="BandWatts"/> above it.</param>
/// <param name="Recovery">From the fault until the total was last outside that band, on either side.</param>
public sealed record Disturbance(double OvershootWatts, TimeSpan Over, double DipWatts, TimeSpan Recovery)
{
    public const double BandWatts = 10;

    /// <summary>Injects a fault, then follows the total through every change for a time.</summary>
    public static Disturbance Of(SimulatedFleet world, double demandWatts, Action inject, TimeSpan watch)
    {
        var (start, since, errorWatts) = (world.Now, world.Now, world.TotalReferenceWatts - demandWatts);
        var seen = new Disturbance(0, TimeSpan.Zero, 0, TimeSpan.Zero);
        world.ReferenceChanged += Follow;
        inject();
        world.RunFor(watch);
        Follow(null);
        world.ReferenceChanged -= Follow;
        return seen;

        void Follow(SimulatedNode? _)
        {
            seen = new Disturbance(
                Math.Max(seen.OvershootWatts, errorWatts),
                seen.Over + (errorWatts > BandWatts ? world.Now - since : TimeSpan.Zero),
                Math.Max(seen.DipWatts, -errorWatts),
                Math.Abs(errorWatts) > BandWatts ? world.Now - start : seen.Recovery);
            (since, errorWatts) = (world.Now, world.TotalReferenceWatts - demandWatts);
        }
    }
}
