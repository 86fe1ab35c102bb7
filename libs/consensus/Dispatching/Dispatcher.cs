using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;

namespace Apportion.Consensus.Dispatching;

/// <summary>Chooses the decision that a node acts on, and turns it and the demand into watts.</summary>
internal sealed class Dispatcher(Lease lease)
{
    /// <summary>The time that the aggregator has to name a stand-in before a part without its entry node lets go.</summary>
    private static readonly TimeSpan StandInGrace = TimeSpan.FromSeconds(2);

    private Outcome? applied;
    private Outcome? deferred;
    private TimeSpan graceEndsAt;
    private bool lapsed;
    private FallbackReason whyNone = FallbackReason.WaitingForNeighbours;

    public bool HasDecision => applied is not null;

    public TimeSpan DueAt => deferred is not null && !StandInIsNamed(deferred) ? graceEndsAt : TimeSpan.MaxValue;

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

    /// <summary>Lets go of the decision, which the rest of the fleet can no longer be taken to share.</summary>
    public void Abandon(FallbackReason reason) => (applied, deferred, whyNone) = (null, null, reason);

    /// <summary>Changes the reason for having no decision.</summary>
    public void Await(FallbackReason reason) => whyNone = reason;

    public void Advance(TimeSpan now)
    {
        if (deferred is not null && now >= DueAt)
        {
            Apply(deferred);
        }

        lapsed |= lease.WattsAt(now) is null;
    }

    public Dispatch At(TimeSpan now)
    {
        if (lease.WattsAt(now) is not { } liveWatts)
        {
            return Dispatch.FallBack(
                applied is null && whyNone == FallbackReason.BrokerLost ? whyNone
                : lease.IsOff ? FallbackReason.NoDemand
                : FallbackReason.DemandExpired);
        }

        if (applied is not { Terms: var terms, Decision: var decision })
        {
            return Dispatch.FallBack(whyNone);
        }

        if (decision.EntryBits == 0)
        {
            return Dispatch.FallBack(StandInIsNamed(applied) ? FallbackReason.WaitingForDecision : FallbackReason.NoEntryInReach);
        }

        // An after-cycle decision is for one demand, and must not bring that back once it has ended.
        var watts = terms.Dispatch == DispatchMode.Early ? liveWatts : lapsed ? null : terms.DemandWatts;
        return watts is { } demandWatts
            ? Dispatch.Give(decision.Ratios.ReferenceWatts(applied.Offer, demandWatts))
            : Dispatch.FallBack(FallbackReason.WaitingForDecision);
    }

    private bool StandInIsNamed(Outcome since) => !lease.Entry.SequenceEqual(since.Terms.Entry);

    private void Apply(Outcome outcome) => (applied, deferred, lapsed) = (outcome, null, false);
}
