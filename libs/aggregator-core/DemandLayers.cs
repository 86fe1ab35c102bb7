using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Everyone who may ask something of the fleet, and which of them is obeyed.</summary>
/// <remarks>
/// The highest layer that asks for something wins, and the one beneath returns when it ends. With a standing demand of 0 W and a schedule
/// that says 2000 W until 18:00, an operator's 5000 W from 17:00 to 17:30 gives 2000 W, 5000 W, 2000 W and then 0 W. An operator's
/// <c>off</c> silences every layer but the standing demand. Limits are not layered: the tightest holds, whoever set it.
/// </remarks>
internal sealed class DemandLayers(Fleet fleet, AggregatorState? saved, Instant now)
{
    public DemandSchedule Demands { get; private set; } = new(saved, now);

    public LiveLimits LiveLimits { get; private set; } = new(saved?.Limits, now);

    public UtilityRequest Utility { get; set; }

    /// <summary>The present value of the fleet file's schedule or signal.</summary>
    public double? ScheduleWatts { get; set; }

    public PowerLimits FixedLimits { get; } = new(fleet.Grid.ExportLimitWatts, fleet.Grid.ImportLimitWatts);

    public PowerLimits Limits => FixedLimits.NarrowedBy(LiveLimits.InForce).NarrowedBy(Utility.Limits);

    public TimeSpan DueAt => Times.Earliest(Demands.DueAt, LiveLimits.DueAt);

    /// <summary>When the demand that is obeyed ends or is replaced, if that is known.</summary>
    public TimeSpan? DemandEndsAt => Target.Source switch
    {
        DemandSource.Operator => Demands.DueAt,
        DemandSource.OpenAdr => Utility.EndAt,
        _ => null,
    };

    public DemandTarget Target
    {
        get
        {
            if (Demands.Running is not { } running)
            {
                return BeneathOperator;
            }

            if (running.IsOff)
            {
                return Standing;
            }

            var leaseLimit = Demands.LeaseLimit(anotherFollows: BeneathOperator.Watts is not null);
            return TargetOf(DemandSource.Operator, running.Watts, running.FrequencyCurve, leaseLimit);
        }
    }

    private DemandTarget BeneathOperator
    {
        get
        {
            if (Utility.Watts is not { } watts)
            {
                return BeneathUtility;
            }

            var anotherFollows = Utility.IsFollowed || BeneathUtility.Watts is not null;
            var leaseLimit = anotherFollows ? Utility.EndAt + DemandSchedule.LeaseOverlap : Utility.EndAt;
            return TargetOf(DemandSource.OpenAdr, watts, ownCurve: null, leaseLimit ?? TimeSpan.MaxValue);
        }
    }

    private DemandTarget BeneathUtility =>
        ScheduleWatts is { } watts ? TargetOf(DemandSource.Schedule, watts, ownCurve: null, TimeSpan.MaxValue) : Standing;

    private DemandTarget Standing => fleet.StandingDemand is { } standing
        ? TargetOf(DemandSource.Standing, standing.Watts, standing.FrequencyCurve, TimeSpan.MaxValue, standing.IsSelfConsumption)
        : new(Source: null, Watts: null, IsSelfConsumption: false, Limits, TimeSpan.MaxValue);

    public LimitsResult SubmitLimits(ReadOnlySpan<byte> payload, bool retained, Instant now)
    {
        var result = LimitsRequest.TryParse(payload, out var request, out var reason)
            ? LiveLimits.Submit(request, retained, now)
            : new LimitsResult { Accepted = false, Id = DemandRequest.IdOf(payload), Reason = reason };
        if (request?.Export?.Watts > FixedLimits.ExportWatts || request?.Import?.Watts > FixedLimits.ImportWatts)
        {
            result = result.Warned("A live limit cannot widen that of the fleet file, which stays in force.");
        }

        return result with { ExportLimitW = Limits.ExportWatts, ImportLimitW = Limits.ImportWatts };
    }

    /// <returns>Whether an operator's demand or limit started or ended.</returns>
    public bool Advance(TimeSpan now)
    {
        var demandChanged = Demands.Advance(now);
        var limitEnded = LiveLimits.Advance(now);
        return demandChanged || limitEnded;
    }

    public void ClockStepped(Instant now)
    {
        Demands.ClockStepped(now);
        LiveLimits.ClockStepped(now);
    }

    /// <summary>Replaces what operators have asked for.</summary>
    public void Restore(AggregatorState state, Instant now)
    {
        Demands = new DemandSchedule(state, now);
        LiveLimits = new LiveLimits(state.Limits, now);
    }

    private DemandTarget TargetOf(
        DemandSource source, double? watts, FrequencyCurve? ownCurve, TimeSpan leaseLimit, bool isSelfConsumption = false) =>
        new(source, watts, isSelfConsumption, Limits, leaseLimit) { FrequencyCurve = ownCurve ?? fleet.FrequencyCurve };
}
