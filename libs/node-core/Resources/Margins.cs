using Apportion.Contracts.Fleets;

namespace Apportion.Control.Nodes.Resources;

/// <summary>How closely one resource is watched, and how boldly it is probed.</summary>
/// <param name="ToleranceWatts">A smaller miss is no fault.</param>
/// <param name="StepWatts">How far a probe reaches beyond what is counted, and so the most that it can add to the fleet's total.</param>
/// <param name="Patience">How long a miss must last, with no progress, to be judged.</param>
/// <param name="Pause">How long the others are given to make room for one step before the next is tried.</param>
internal readonly record struct Margins(double ToleranceWatts, double StepWatts, TimeSpan Patience, TimeSpan Pause)
{
    /// <summary>Offers that differ by a watt are not counted anew, so a smaller step would get nowhere.</summary>
    private const double LeastStepWatts = 3;

    /// <summary>Time for a reading to show what the converter has begun to do.</summary>
    private const double ReadingSeconds = 1;

    private static readonly TimeSpan LeastPause = TimeSpan.FromMilliseconds(300);

    /// <param name="offeredWatts">The range that it offers in its <paramref name="tier"/>.</param>
    public static Margins Of(ResourceSpec spec, Call? call, int tier, double offeredWatts)
    {
        var converter = spec.Converter;
        var ratedWatts = spec.RatedWatts;
        var demandWatts = Math.Abs(call?.DemandWatts ?? 0);

        // No node knows how many others are probing. The sun comes out for all PV at once, so its steps together stay under 1 %.
        // Faults end one by one: there, resources rated at half of the fleet's range may succeed at once.
        var fairShare = call is not { } known ? 0
            : spec.Kind == ResourceKind.Pv ? 0.008 * offeredWatts / Math.Max(known.TierWatts(tier), LeastStepWatts)
            : 0.02 * ratedWatts / known.FleetRangeWatts;
        var leastStepWatts = Math.Max(Math.Max(LeastStepWatts, 0.002 * ratedWatts), 1.1 * converter.DeadbandWatts);
        var usualWatts = call is null ? 0.025 * ratedWatts : Math.Clamp(0.01 * demandWatts, 0.01 * ratedWatts, 0.025 * ratedWatts);
        var toleranceWatts = Math.Max(converter.ToleranceWatts ?? usualWatts, leastStepWatts);
        var rampSeconds = toleranceWatts / converter.RampWattsPerSecond ?? 0;
        return new(
            toleranceWatts,
            Math.Max(demandWatts * Math.Min(fairShare, 0.005), leastStepWatts),
            converter.Delay + converter.MinInterval + TimeSpan.FromSeconds(ReadingSeconds + Math.Min(rampSeconds, 3600)),
            converter.MinInterval + LeastPause);
    }
}
