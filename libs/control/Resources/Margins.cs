using Apportion.Contracts.Fleets;

namespace Apportion.Control.Resources;

/// <summary>How closely one resource is watched, and how boldly it is probed.</summary>
/// <param name="ToleranceWatts">A smaller miss is no fault.</param>
/// <param name="StepWatts">How far a probe reaches beyond what is counted, and so the most that it can add to the fleet's total.</param>
/// <param name="Patience">How long a miss must last, with no progress, to be judged.</param>
internal readonly record struct Margins(double ToleranceWatts, double StepWatts, TimeSpan Patience)
{
    /// <summary>Offers that differ by a watt are not counted anew, so a smaller step would get nowhere.</summary>
    private const double LeastStepWatts = 3;

    /// <summary>Time for a reading to show what the converter has begun to do.</summary>
    private const double ReadingSeconds = 1;

    public static Margins Of(ResourceSpec spec, Call? call)
    {
        var converter = spec.Converter;
        var ratedWatts = Math.Max(spec.MaxWatts, -spec.MinWatts);
        var demandWatts = Math.Abs(call?.DemandWatts ?? 0);

        // The steps of all resources add up to 2 % of the demand, so half of a fleet can recover at the same instant.
        var fairStepWatts = call is { } known ? demandWatts * Math.Min(0.005, 0.02 * ratedWatts / known.FleetRangeWatts) : 0;
        var leastStepWatts = Math.Max(Math.Max(LeastStepWatts, 0.002 * ratedWatts), 1.1 * converter.DeadbandWatts);
        var usualWatts = call is null ? 0.025 * ratedWatts : Math.Clamp(0.01 * demandWatts, 0.01 * ratedWatts, 0.025 * ratedWatts);
        var toleranceWatts = Math.Max(converter.ToleranceWatts ?? usualWatts, leastStepWatts);
        var rampSeconds = toleranceWatts / converter.RampWattsPerSecond ?? 0;
        return new(
            toleranceWatts,
            Math.Max(fairStepWatts, leastStepWatts),
            converter.Delay + converter.MinInterval + TimeSpan.FromSeconds(ReadingSeconds + Math.Min(rampSeconds, 3600)));
    }
}
