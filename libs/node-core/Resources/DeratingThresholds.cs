using Apportion.Contracts.Fleets;

namespace Apportion.Control.Nodes.Resources;

/// <summary>When a resource is derated, and in what steps it is then probed. <see cref="Derating"/> explains both.</summary>
/// <param name="ToleranceWatts">A smaller miss is no fault.</param>
/// <param name="StepWatts">How far a probe reaches beyond what is counted, and so the most that it can add to the fleet's total.</param>
/// <param name="StallTimeout">How long a miss must last, with no progress, to count as a stall.</param>
/// <param name="StepInterval">How long the others are given to make room for one step before the next is tried.</param>
internal readonly record struct DeratingThresholds(double ToleranceWatts, double StepWatts, TimeSpan StallTimeout, TimeSpan StepInterval)
{
    /// <summary>Offers that differ by a watt are not counted anew, so a smaller step would get nowhere.</summary>
    private const double MinStepWatts = 3;
    private const double MinStepOfRating = 0.002;
    private const double MinStepOfDeadband = 1.1;
    private const double MaxStepOfDemand = 0.005;

    /// <summary>A cloud leaves all arrays at once, so the steps of all PV together stay under 1 % of the demand.</summary>
    private const double AllPvStepsOfDemand = 0.008;

    /// <summary>Faults end one by one, so the total stays within 1 % while at most half of the fleet's range recovers at once.</summary>
    private const double AllFaultStepsOfDemand = 0.02;

    private const double ToleranceOfDemand = 0.01;
    private const double MinToleranceOfRating = 0.01;
    private const double MaxToleranceOfRating = 0.025;

    /// <summary>The time that a reading takes to show what the converter has begun to do.</summary>
    private const double ReadingSeconds = 1;
    private const double MaxRampSeconds = 3600;

    /// <summary>Many inverters take whole percent, whatever they claim, and some sleep under a limit of a few percent.</summary>
    private const double PvMinProbeOfRating = 0.011;
    private const double PvWakeOfRating = 0.05;
    private const double PvMaxAdvanceOfRating = 0.125;

    private static readonly TimeSpan MinStepInterval = TimeSpan.FromMilliseconds(300);

    /// <summary>The least by which a probe goes beyond the cap, where that is more than a step.</summary>
    public double MinProbeWatts { get; private init; }

    /// <summary>The least that a probe asks in all.</summary>
    public double WakeWatts { get; private init; }

    /// <summary>The most that is counted on before it has been delivered. A fleet that is short needs none, as its probes grow.</summary>
    public double MaxAdvanceWatts { get; private init; }

    /// <param name="dispatch">Null in fallback.</param>
    /// <param name="offeredWatts">The range that the resource offers in its <paramref name="tier"/>.</param>
    /// <param name="resolutionWatts">The smallest change that the converter says it can be given.</param>
    public static DeratingThresholds Of(ResourceSpec spec, FleetDispatch? dispatch, int tier, double offeredWatts, double resolutionWatts)
    {
        var converter = spec.Converter;
        var minStepWatts = Math.Max(MinStepWatts, MinStepOfRating * spec.RatedWatts);
        minStepWatts = Math.Max(minStepWatts, MinStepOfDeadband * Math.Max(converter.DeadbandWatts, resolutionWatts));

        var stepWatts = minStepWatts;
        var defaultToleranceWatts = MaxToleranceOfRating * spec.RatedWatts;
        if (dispatch is { } fleet)
        {
            var demandWatts = Math.Abs(fleet.DemandWatts);
            var stepOfDemand = Math.Min(FairStepOfDemand(spec, fleet, tier, offeredWatts), MaxStepOfDemand);
            stepWatts = Math.Max(demandWatts * stepOfDemand, minStepWatts);
            defaultToleranceWatts = Math.Clamp(
                ToleranceOfDemand * demandWatts, MinToleranceOfRating * spec.RatedWatts, MaxToleranceOfRating * spec.RatedWatts);
        }

        var toleranceWatts = Math.Max(converter.ToleranceWatts ?? defaultToleranceWatts, minStepWatts);
        var rampSeconds = converter.RampWattsPerSecond is { } rate ? Math.Min(toleranceWatts / rate, MaxRampSeconds) : 0;
        var probedPvWatts = spec.Kind == ResourceKind.Pv && dispatch is not null ? spec.RatedWatts : 0;

        // While the fleet curtails its PV, more sun is of no use to it.
        var wantedPvWatts = dispatch?.HasFilled(tier) == true ? probedPvWatts : 0;
        return new(
            toleranceWatts,
            stepWatts,
            StallTimeout: converter.Delay + converter.MinInterval + TimeSpan.FromSeconds(ReadingSeconds + rampSeconds),
            StepInterval: converter.MinInterval + MinStepInterval)
        {
            MinProbeWatts = PvMinProbeOfRating * wantedPvWatts,
            WakeWatts = PvWakeOfRating * probedPvWatts,
            MaxAdvanceWatts = dispatch?.Level > 1 ? 0 : PvMaxAdvanceOfRating * wantedPvWatts,
        };
    }

    /// <summary>No node knows how many others are probing, so each takes a part of what all may add, in proportion to its size.</summary>
    private static double FairStepOfDemand(ResourceSpec spec, FleetDispatch fleet, int tier, double offeredWatts)
    {
        if (spec.Kind == ResourceKind.Pv)
        {
            return AllPvStepsOfDemand * offeredWatts / Math.Max(fleet.TierWatts(tier), MinStepWatts);
        }

        return AllFaultStepsOfDemand * spec.RatedWatts / fleet.FleetRangeWatts;
    }
}
