using Apportion.Consensus.Cycles;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Dispatching;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using static Apportion.Consensus.Times;

namespace Apportion.Consensus;

/// <summary>
/// One node of the protocol, as a state machine with no clock, socket or thread. Tell it what happened, call
/// <see cref="Advance"/>, then empty <see cref="Output"/> and read <see cref="Dispatch"/>. Call <see cref="Advance"/> again
/// by <see cref="DueAt"/>. Every time is on one monotonic clock.
/// </summary>
public sealed class ConsensusNode
{
    public const int MaxNeighbours = 256;

    /// <summary>Even a node with no links looks at the time this often, so that it can tell when it has been paused.</summary>
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);

    private readonly string id;
    private readonly Lease lease = new();
    private readonly Neighbourhood neighbours;
    private readonly CycleRunner cycles;
    private readonly Dispatcher dispatcher;
    private readonly Footing footing;
    private bool joinedSettled;
    private long sequence;

    /// <param name="boot">Random at each start, and never 0.</param>
    public ConsensusNode(string id, ulong boot, IEnumerable<string> neighbours, ConsensusSettings settings, TimeSpan now)
    {
        ArgumentOutOfRangeException.ThrowIfZero(boot);
        (this.id, Session) = (id, new Session(boot, 0));
        this.neighbours = new Neighbourhood(neighbours, settings.NeighbourTimeout);
        footing = new Footing(settings.NeighbourTimeout, now);
        cycles = new CycleRunner(id, boot, settings, this.neighbours, lease, footing, OnCycle);
        dispatcher = new Dispatcher(lease);
        Now = now;
    }

    public Session Session { get; private set; }

    public ConsensusOutput Output { get; } = new();

    public Offer Offer { get => cycles.Offer; set => cycles.Offer = value; }

    /// <summary>The share of the offer that was counted. The caller clamps it to the limits of the moment.</summary>
    public Dispatch Dispatch { get; private set; } = Dispatch.FallBack(FallbackReason.NoDemand);

    public TimeSpan DueAt { get; private set; }

    public IReadOnlyList<Link> Links => neighbours.Links;

    public Outcome? LastOutcome => cycles.Last;

    public long DemandNumber => lease.Number;

    public double? DemandWatts => lease.WattsAt(Now);

    private TimeSpan Now { get; set; }

    private Stance Stance =>
        !footing.IsSettled ? Stance.Waiting
        : dispatcher.HasYielded ? Stance.Yielded
        : Dispatch.Watts is null ? Stance.Idle
        : Stance.Serving;

    public void Connected(int connection, TimeSpan now)
    {
        Wake(now);
        Session = Session with { Connection = connection };
        footing.Connected(now);
        dispatcher.Await(FallbackReason.WaitingForNeighbours);
    }

    public void Disconnected(TimeSpan now)
    {
        Wake(now);
        footing.Disconnected(neighbours.LastHeardAt, now);
    }

    /// <summary>A demand from the aggregator.</summary>
    public void Receive(in Demand demand, TimeSpan now)
    {
        Wake(now);
        if (!footing.IsDeaf(now))
        {
            lease.Hear(demand, now);
        }
    }

    /// <returns>False if there is no room for another neighbour.</returns>
    public bool Receive(string peer, LinkMessage message, TimeSpan now)
    {
        Wake(now);
        var link = neighbours.Admit(peer);
        if (link is null || !link.IsNews(message) || footing.IsDeaf(now))
        {
            return link is not null;
        }

        lease.Hear(message.Demand, now);
        link.Schedule.PeerKnows(Math.Min(message.Demand.Number, lease.Number));
        cycles.HearDecision(message, now);
        dispatcher.Meet(message, link.IsUp, cycles.Last);

        var changed = link.Hear(message, Session.Boot, now);
        Settle(inCompany: !footing.IsSettled && link.IsUp && Vouches(message.Stance));
        if (changed)
        {
            OnLinkChanged(link);
        }
        else if (link.IsUp && message.Cycle is { } cycle)
        {
            cycles.HearCycle(peer, cycle, now);
        }

        return true;
    }

    /// <summary>A neighbour's goodbye or last will.</summary>
    public void Depart(string peer, Session session, TimeSpan now)
    {
        Wake(now);
        if (neighbours.Find(peer) is { } link && link.Depart(session, now))
        {
            OnLinkChanged(link);
        }
    }

    /// <summary>Notes that a neighbour speaks another version of the protocol.</summary>
    public void Refuse(string peer, TimeSpan now) => neighbours.Admit(peer)?.Refuse(now);

    public void Advance(TimeSpan now)
    {
        Wake(now);
        neighbours.ForgetStrangers(now);
        Settle(inCompany: footing.WaitingSince is { } since && neighbours.AllConfiguredAreHeard(since));
        if (footing.IsSettled && !joinedSettled)
        {
            cycles.Open(now);
        }

        cycles.Advance(now);
        if (footing.IsCutOff(now))
        {
            dispatcher.Abandon(FallbackReason.BrokerLost);
        }
        else if (footing.IsStranded(now) && !neighbours.AnyIsUp)
        {
            dispatcher.Abandon(FallbackReason.WaitingForNeighbours);
        }
        else if (cycles.IsStalled(now))
        {
            dispatcher.Abandon(FallbackReason.CyclesStalled);
        }

        dispatcher.Advance(now);
        Dispatch = dispatcher.At(now);

        DueAt = Earliest(Earliest(now + LongestRest, cycles.DueAt), Earliest(footing.DueAt, dispatcher.DueAt));
        DueAt = Earliest(DueAt, lease.Deadline > now ? lease.Deadline : TimeSpan.MaxValue);
        foreach (var link in neighbours.Links)
        {
            Send(link);
            DueAt = Earliest(DueAt, Earliest(link.Schedule.DueAt, link.ExpiresAt));
        }
    }

    /// <summary>Lets time pass before anything else is believed.</summary>
    private void Wake(TimeSpan now)
    {
        Now = now;
        if (footing.Wake(now))
        {
            dispatcher.Abandon(FallbackReason.WaitingForNeighbours);
        }

        foreach (var link in neighbours.Links)
        {
            if (link.Expire(now))
            {
                OnLinkChanged(link);
            }
        }
    }

    /// <summary>A neighbour that is merely there may be stranded. That does for any node but one that lets the demand in.</summary>
    private bool Vouches(Stance neighbour) => neighbour == Stance.Serving || (neighbour != Stance.Waiting && !lease.Entry.Contains(id));

    private void Settle(bool inCompany)
    {
        if (footing.TrySettle(inCompany, Now))
        {
            dispatcher.Await(FallbackReason.WaitingForDecision);

            // A decision that was let go of has to be made again.
            joinedSettled &= dispatcher.HasDecision;
        }
    }

    /// <summary>The running cycle waits for the peers that it froze, so putting off the new one would deadlock.</summary>
    private void OnLinkChanged(Link link)
    {
        Output.Events.Add(new LinkChanged(link.Peer, link.IsUp));
        if (!dispatcher.HasDecision && !neighbours.AnyIsUp)
        {
            // Its only company has gone before it ever served, as when a late message from its last boot confuses a neighbour.
            footing.WaitAgain(Now);
        }

        cycles.Open(Now);
    }

    private void OnCycle(ConsensusEvent happening)
    {
        Output.Events.Add(happening);
        if (happening is not CycleDecided decided)
        {
            joinedSettled = footing.IsSettled;
            return;
        }

        neighbours.Links.ForEach(link => link.Decided());
        if (joinedSettled)
        {
            dispatcher.Adopt(decided.Outcome, Now);
        }
    }

    private void Send(Link link)
    {
        var (hears, decision) = (link.Hears(Now), cycles.Last?.Decision);
        RunningCycle? cycle = cycles.Running is { } running && running.StateFor(link.Peer) is { } state ? new(running.Terms, state) : null;
        var isNews = link.Schedule.IsNews(Session, hears, Stance, lease.Number, cycle, decision);
        if (isNews || Now >= link.Schedule.DueAt)
        {
            var message = new LinkMessage(Session, ++sequence, hears, Stance, lease.At(Now), cycles.Counter, cycle, decision);
            link.Schedule.Sent(message, isNews, Now);
            Output.Messages.Add((link.Peer, message));
        }
    }
}
