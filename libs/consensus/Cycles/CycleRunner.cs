using Apportion.Consensus.Demands;
using Apportion.Consensus.Dispatching;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Cycles;

/// <summary>Opens, joins and ends a node's cycles, one at a time. There is no standing leader.</summary>
internal sealed class CycleRunner(
    string self, ulong boot, ConsensusSettings settings, NeighbourTable neighbours, Lease lease, IsolationGuard isolation,
    Action<ConsensusEvent> raise)
{
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromSeconds(10);

    /// <summary>All but the last opener wait this much longer, or a large fleet would open as many cycles as it has nodes.</summary>
    private static readonly TimeSpan RefreshBackoff = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan StallTimeout = TimeSpan.FromMinutes(2);

    /// <summary>The most that a dropped cycle's progress counts towards a stall, so that one restart in a slow fleet is none.</summary>
    private static readonly TimeSpan MaxChargePerDroppedCycle = TimeSpan.FromSeconds(30);

    private readonly CycleTimeout timeout = new();
    private TimeSpan timeInDroppedCycles;
    private TimeSpan refreshAt;

    /// <summary>Before any of its bands were merged.</summary>
    private Offer offerAtJoin;

    /// <summary>What the node would bring to a cycle now.</summary>
    public Offer Offer { get; set; }

    public long Counter { get; private set; }

    public Cycle? Running { get; private set; }

    public Outcome? Last { get; private set; }

    public TimeSpan DueAt => Running?.NextStepAt ?? refreshAt;

    private CycleTerms? Terms => Running?.Terms ?? Last?.Terms;

    /// <summary>Counts the time in dropped cycles, and since this one last made progress. A cycle that is only slow is healthy.</summary>
    public bool IsStalled(TimeSpan now) =>
        Running is { } cycle && timeInDroppedCycles + (now - cycle.ProgressAt) >= StallTimeout;

    public void Open(TimeSpan now)
    {
        Counter = CycleCounter.Next(Counter);
        var id = new CycleId(Counter, self, boot);
        var terms = new CycleTerms(id, lease.Entry, settings.Solver, settings.MaxDelay, settings.Tolerance, settings.Dispatch)
        {
            MergedBits = NextMergedBits(),
        };
        if (settings.Dispatch == DispatchMode.AfterCycle)
        {
            terms = terms with { DemandNumber = lease.Number, DemandWatts = lease.WattsAt(now) };
        }

        Join(terms, parent: null, now);
    }

    /// <summary>Call this before <see cref="HearCycle"/>: one message may decide this cycle and open the next.</summary>
    public void HearDecision(LinkMessage message, TimeSpan now)
    {
        Counter = CycleCounter.Latest(Counter, message.Counter);
        if (Running is { } cycle
            && message.Decision is { } decision
            && decision.Cycle == cycle.Terms.Id
            && cycle.Terms.HasEntryBits(decision.EntryBits))
        {
            Decide(cycle, decision, now);
        }
    }

    public void HearCycle(string peer, RunningCycle heard, TimeSpan now)
    {
        if (Terms is null || heard.Terms.Id.Outranks(Terms.Id))
        {
            Join(heard.Terms, (peer, heard.State), now);
        }

        if (Running?.Terms.Id == heard.Terms.Id)
        {
            Running.Hear(peer, heard.State, now);
        }
    }

    public void Advance(TimeSpan now)
    {
        do
        {
            if (NeedsCycle(now))
            {
                Open(now);
            }

            if (Running is { } cycle && cycle.Advance(now) is { } decision && !cycle.HasTooManyBands)
            {
                Decide(cycle, decision, now);
            }
        }
        while (NeedsCycle(now));
    }

    private bool NeedsCycle(TimeSpan now)
    {
        // A cycle with the wrong entry nodes is of no use, and a stand-in should not wait for it.
        if (Terms is null || !(ReferenceEquals(Terms.Entry, lease.Entry) || Terms.Entry.SequenceEqual(lease.Entry)))
        {
            return true;
        }

        // A moved offer or demand waits for the decision: opening at once would starve a fleet whose PV keeps moving.
        if (Running is not null)
        {
            return Running.HasTooManyBands || now >= timeout.EndOf(Running);
        }

        var demandNeedsCycle = Terms.Dispatch == DispatchMode.AfterCycle && Terms.DemandWatts != lease.WattsAt(now);
        return now >= refreshAt || Offer.DiffersFrom(offerAtJoin) || demandNeedsCycle;
    }

    private int NextMergedBits()
    {
        if (Running is not null)
        {
            return BandMerging.BitsAfter(Running);
        }

        return Last is null ? 0 : BandMerging.BitsAfter(Last);
    }

    private void Join(CycleTerms terms, (string Id, SolverState State)? parent, TimeSpan now)
    {
        if (Running is { } dropped)
        {
            var timeInProgress = Times.Earliest(dropped.ProgressAt - dropped.JoinedAt, MaxChargePerDroppedCycle);
            timeInDroppedCycles += timeInProgress + (now - dropped.ProgressAt);
            timeout.Dropped(dropped, now);
        }
        else
        {
            timeInDroppedCycles = TimeSpan.Zero;
        }

        // An entry node that is still waiting brings no demand, or it would share all of it with the first neighbour that it met.
        var entryBit = isolation.IsMember ? terms.EntryBit(self) : 0;
        offerAtJoin = Offer;
        var offer = Offer.Merged(terms.MergedBits);
        Running = new Cycle(terms, entryBit, offer, neighbours.UpPeers(), parent, settings, now);
        raise(new CycleJoined(terms, offer, entryBit));
    }

    private void Decide(Cycle cycle, Decision decision, TimeSpan now)
    {
        Running = null;
        timeout.Decided(cycle, now);
        Last = new Outcome(cycle.Terms, cycle.Offer, decision);
        refreshAt = now + RefreshInterval + (decision.Cycle.Node == self ? TimeSpan.Zero : RefreshBackoff);
        raise(new CycleDecided(Last, now - cycle.JoinedAt, cycle.Iterations, cycle.Trace.Points));
    }
}
