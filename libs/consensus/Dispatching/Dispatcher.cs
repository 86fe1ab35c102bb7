using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Links;

namespace Apportion.Consensus.Dispatching;

/// <summary>Chooses the decision that a node acts on, and turns it and the demand into watts.</summary>
internal sealed class Dispatcher(Lease lease)
{
    /// <summary>The time that the aggregator has to name a stand-in before a partition without its entry node falls back.</summary>
    private static readonly TimeSpan StandInGrace = TimeSpan.FromSeconds(2);

    private Outcome? applied;

    /// <summary>A newer outcome that lacks an entry node, and is held back until <see cref="graceEndsAt"/>.</summary>
    private Outcome? deferred;

    private TimeSpan graceEndsAt;

    /// <summary>The number of the last demand that was <c>off</c> or ran out.</summary>
    private long lastEndedDemand;

    /// <summary>The number of the last demand that applied without a cycle of its own.</summary>
    private long lastEarlyDemand;

    public bool HasDecision => applied is not null;

    public bool HasYielded { get; private set; }

    /// <summary>The reason that the node gives while it has no decision.</summary>
    public FallbackReason NoDecisionReason { get; set; } = FallbackReason.WaitingForNeighbours;

    public TimeSpan DueAt => deferred is not null && !StandInIsNamed(deferred) ? graceEndsAt : TimeSpan.MaxValue;

    /// <summary>Applies an outcome, unless an entry node has gone missing from it.</summary>
    /// <remarks>
    /// Three nodes give 300 W each, and the entry node dies. The cycle of the other two has no demand in it, so they would drop to 0 W,
    /// only to rise to 450 W when the aggregator has named a stand-in. They stay at 300 W for <see cref="StandInGrace"/> instead.
    /// </remarks>
    public void Adopt(Outcome outcome, TimeSpan now)
    {
        if (applied is null || !outcome.MissesEntryOf(applied))
        {
            Apply(outcome);
            return;
        }

        if (deferred is null)
        {
            graceEndsAt = now + StandInGrace;
        }

        deferred = outcome;
    }

    /// <summary>Drops the decision, which the rest of the fleet can no longer be taken to share.</summary>
    public void Abandon(FallbackReason reason)
    {
        applied = null;
        deferred = null;
        NoDecisionReason = reason;
    }

    /// <summary>Drops the decision if a neighbour's message shows that another partition serves the demand.</summary>
    /// <remarks>
    /// A fleet that serves 4000 W splits, and the aggregator moves the demand to one partition. When the split heals, the other partition
    /// hears the fresh lease. With its old decision it would serve the 4000 W a second time, until the cycle of the whole fleet is
    /// decided. So the first of its nodes to meet the serving partition yields, and all that share its decision follow.
    /// </remarks>
    public void YieldIfSuperseded(LinkMessage message, bool linkIsUp, Outcome? lastOutcome)
    {
        var sharesDecision = message.Decision?.Cycle == lastOutcome?.Terms.Id;
        var ownPartitionYielded = sharesDecision && message.Stance == Stance.Yielded;
        var meetsServingPartition = !sharesDecision && message.Stance == Stance.Serving && !linkIsUp && EntryHasMovedAway();
        if (HasDecision && (ownPartitionYielded || meetsServingPartition))
        {
            Abandon(FallbackReason.WaitingForDecision);
            HasYielded = true;
        }
    }

    public void Advance(TimeSpan now)
    {
        if (deferred is not null && now >= DueAt)
        {
            Apply(deferred);
        }

        if (lease.WattsAt(now) is null)
        {
            lastEndedDemand = lease.Number;
        }

        if (applied?.Terms.Dispatch == DispatchMode.Early)
        {
            lastEarlyDemand = lease.Number;
        }
    }

    public Dispatch At(TimeSpan now, double? frequencyHz)
    {
        if (lease.WattsAt(now) is not { } liveWatts)
        {
            return Dispatch.FallBack(NoDemandReason());
        }

        if (applied is null)
        {
            return Dispatch.FallBack(NoDecisionReason);
        }

        if (applied.Decision.EntryBits == 0)
        {
            return Dispatch.FallBack(StandInIsNamed(applied) ? FallbackReason.WaitingForDecision : FallbackReason.NoEntryInReach);
        }

        if (DemandToServe(applied.Terms, liveWatts) is not { } demandWatts)
        {
            return Dispatch.FallBack(FallbackReason.WaitingForDecision);
        }

        if (lease.CurveAt(now) is { } curve && curve.WattsAt(frequencyHz) is { } responseWatts)
        {
            return Respond(applied, demandWatts, liveWatts, curve, responseWatts);
        }

        return Dispatch.Give(applied.Offer, applied.Decision.Ratios, demandWatts);
    }

    /// <summary>Puts the demand and the curve's value together through the decision.</summary>
    /// <remarks>
    /// The aggregator cuts a curve off at the site's limits, counting from the live demand. A node that still serves an earlier one
    /// therefore responds no further than the live demand's curve reaches.
    /// </remarks>
    private static Dispatch Respond(Outcome outcome, double demandWatts, double liveWatts, FrequencyCurve curve, double responseWatts)
    {
        var leastWatts = Math.Min(demandWatts, liveWatts + curve.MinWatts);
        var mostWatts = Math.Max(demandWatts, liveWatts + curve.MaxWatts);
        var range = new ResponseRange(ReferenceWith(0), ReferenceWith(curve.MinWatts), ReferenceWith(curve.MaxWatts));
        return Dispatch.Give(outcome.Offer, outcome.Decision.Ratios, DemandWith(responseWatts)) with { Response = range };

        double DemandWith(double watts) => Math.Clamp(demandWatts + watts, leastWatts, mostWatts);

        double ReferenceWith(double watts) => outcome.Decision.Ratios.ReferenceWatts(outcome.Offer, DemandWith(watts));
    }

    private FallbackReason NoDemandReason()
    {
        if (applied is null && NoDecisionReason == FallbackReason.BrokerLost)
        {
            return FallbackReason.BrokerLost;
        }

        return lease.IsOff ? FallbackReason.NoDemand : FallbackReason.DemandExpired;
    }

    /// <summary>
    /// An after-cycle decision is for one demand: when 4000 W become 5000 W, the node serves 4000 W until the next decision. It must not
    /// bring the 4000 W back, though, once they have ended or a later demand has applied.
    /// </summary>
    private double? DemandToServe(CycleTerms terms, double liveWatts)
    {
        var laterDemandHasApplied = terms.DemandNumber < lastEarlyDemand;
        if (terms.Dispatch == DispatchMode.Early || terms.DemandWatts == liveWatts || laterDemandHasApplied)
        {
            return liveWatts;
        }

        var hasEnded = terms.DemandNumber <= lastEndedDemand;
        return hasEnded ? null : terms.DemandWatts;
    }

    /// <summary>Whether the applied decision had entry nodes, of which the lease now names none.</summary>
    private bool EntryHasMovedAway() => applied is { Decision.EntryBits: not 0 } && !applied.EntryPresent.Intersect(lease.Entry).Any();

    private bool StandInIsNamed(Outcome since) => !lease.Entry.SequenceEqual(since.Terms.Entry);

    private void Apply(Outcome outcome)
    {
        applied = outcome;
        deferred = null;
        HasYielded = false;
    }
}
