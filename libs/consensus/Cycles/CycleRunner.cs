using Apportion.Consensus.Demands;
using Apportion.Consensus.Dispatching;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Cycles;

/// <summary>Opens, joins and ends a node's cycles, one at a time. There is no standing leader.</summary>
internal sealed class CycleRunner(
    string self, ulong boot, ConsensusSettings settings, Neighbourhood neighbours, Lease lease, Footing footing,
    Action<ConsensusEvent> tell)
{
    private static readonly TimeSpan Refresh = TimeSpan.FromSeconds(10);

    /// <summary>The last opener refreshes first. If all did at once, a large fleet would carry as many cycles as it has nodes.</summary>
    private static readonly TimeSpan OpenersLead = TimeSpan.FromSeconds(2);

    private static readonly TimeSpan LongestWaste = TimeSpan.FromMinutes(2);

    /// <summary>The most that a dropped cycle's progress counts as waste, so that one restart in a slow fleet is not a stall.</summary>
    private static readonly TimeSpan LongestDropped = TimeSpan.FromSeconds(30);

    private TimeSpan wasted;
    private TimeSpan refreshAt;

    /// <summary>What the node would bring to a cycle now.</summary>
    public Offer Offer { get; set; }

    public long Counter { get; private set; }

    public Cycle? Running { get; private set; }

    public Outcome? Last { get; private set; }

    public TimeSpan DueAt => Running?.NextStepAt ?? refreshAt;

    private CycleTerms? Terms => Running?.Terms ?? Last?.Terms;

    /// <summary>Counts the time in cycles that were dropped and since this one last moved. A slow cycle that moves is healthy.</summary>
    public bool IsStalled(TimeSpan now) => Running is { } cycle && wasted + (now - cycle.ProgressAt) >= LongestWaste;

    public void Open(TimeSpan now)
    {
        var id = new CycleId(++Counter, self, boot);
        var terms = new CycleTerms(id, lease.Entry, settings.Solver, settings.MaxDelay, settings.Tolerance, settings.Dispatch);
        var isForOneDemand = settings.Dispatch == DispatchMode.AfterCycle;
        Join(isForOneDemand ? terms with { DemandNumber = lease.Number, DemandWatts = lease.WattsAt(now) } : terms, null, now);
    }

    /// <summary>Comes first, or a neighbour that has moved on to the next cycle would take this one's decision with it.</summary>
    public void HearDecision(LinkMessage message, TimeSpan now)
    {
        Counter = Math.Max(Counter, message.Counter);
        if (Running is { } cycle && message.Decision is { } decision && decision.Cycle == cycle.Terms.Id)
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

            if (Running is { } cycle && cycle.Advance(now) is { } decision)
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

        // All else waits for the decision: opening at once would starve a fleet whose PV keeps moving.
        return Running is null && Last is { } last && (
            now >= refreshAt
            || Offer.DiffersFrom(last.Offer)
            || (last.Terms.Dispatch == DispatchMode.AfterCycle && last.Terms.DemandWatts != lease.WattsAt(now)));
    }

    private void Join(CycleTerms terms, (string Id, SolverState State)? parent, TimeSpan now)
    {
        wasted = Running is { } dropped
            ? wasted + Times.Earliest(dropped.ProgressAt - dropped.JoinedAt, LongestDropped) + (now - dropped.ProgressAt)
            : TimeSpan.Zero;

        // An entry node that is still waiting lets no demand in, or the first neighbour that it met would take on a part of it all.
        var entryBit = footing.IsSettled ? terms.EntryBit(self) : 0;
        Running = new Cycle(terms, entryBit, Offer, neighbours.UpPeers(), parent, settings.PinnedDiameter, now);
        tell(new CycleJoined(terms, Offer, entryBit));
    }

    private void Decide(Cycle cycle, Decision decision, TimeSpan now)
    {
        (Running, Last) = (null, new Outcome(cycle.Terms, cycle.Offer, decision));
        refreshAt = now + Refresh + (decision.Cycle.Node == self ? TimeSpan.Zero : OpenersLead);
        tell(new CycleDecided(Last, now - cycle.JoinedAt, cycle.Iterations, cycle.Trace.Points));
    }
}
