using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Links;

namespace Apportion.Consensus.Dispatching;

/// <summary>Chooses the decision that a node acts on, and turns it and the demand into watts.</summary>
internal sealed class Dispatcher(Lease lease)
{
    /// <summary>The time that the aggregator has to name a stand-in before a part without its entry node lets go.</summary>
    private static readonly TimeSpan StandInGrace = TimeSpan.FromSeconds(2);

    private Outcome? applied;
    private Outcome? deferred;
    private TimeSpan graceEndsAt;
    private long endedNumber;
    private long earlyNumber;
    private FallbackReason whyNone = FallbackReason.WaitingForNeighbours;

    public bool HasDecision => applied is not null;

    public bool HasYielded { get; private set; }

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

    /// <summary>
    /// When a split heals, the part that was left out gets the other's fresh lease. With its own old decision it would serve that a
    /// second time, until the cycle of the whole is decided. So the first node to meet the other part yields, and its own part follows.
    /// </summary>
    public void Meet(LinkMessage message, bool linkIsUp, Outcome? last)
    {
        var yields = message.Decision?.Cycle == last?.Terms.Id
            ? message.Stance == Stance.Yielded
            : message.Stance == Stance.Serving && !linkIsUp && IsLeftOut();
        if (yields && applied is not null)
        {
            Abandon(FallbackReason.WaitingForDecision);
            HasYielded = true;
        }
    }

    /// <summary>Changes the reason for having no decision.</summary>
    public void Await(FallbackReason reason) => whyNone = reason;

    public void Advance(TimeSpan now)
    {
        if (deferred is not null && now >= DueAt)
        {
            Apply(deferred);
        }

        endedNumber = lease.WattsAt(now) is null ? lease.Number : endedNumber;
        earlyNumber = applied?.Terms.Dispatch == DispatchMode.Early ? lease.Number : earlyNumber;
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

        // An after-cycle decision is for one demand, and must not bring that back once it has ended or a later one has applied.
        var watts = terms.Dispatch == DispatchMode.Early || terms.DemandWatts == liveWatts || terms.DemandNumber < earlyNumber ? liveWatts
            : terms.DemandNumber > endedNumber ? terms.DemandWatts
            : null;
        return watts is { } demandWatts
            ? Dispatch.Give(applied.Offer, decision.Ratios, demandWatts)
            : Dispatch.FallBack(FallbackReason.WaitingForDecision);
    }

    private bool IsLeftOut() => applied is { Decision.EntryBits: not 0 } && !applied.EntryPresent.Intersect(lease.Entry).Any();

    private bool StandInIsNamed(Outcome since) => !lease.Entry.SequenceEqual(since.Terms.Entry);

    private void Apply(Outcome outcome) => (applied, deferred, HasYielded) = (outcome, null, false);
}
