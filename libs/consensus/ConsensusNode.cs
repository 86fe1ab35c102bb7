using System.Diagnostics.CodeAnalysis;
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
    private static readonly TimeSpan MaxIdleInterval = TimeSpan.FromSeconds(1);

    private readonly string id;
    private readonly Lease lease = new();
    private readonly NeighbourTable neighbours;
    private readonly CycleRunner cycles;
    private readonly Dispatcher dispatcher;
    private readonly IsolationGuard isolation;
    private long sequence;

    /// <summary>A node acts only on the decision of a cycle that it joined as a member of the fleet.</summary>
    private bool joinedCycleAsMember;

    /// <param name="boot">Random at each start, and never 0.</param>
    public ConsensusNode(string id, ulong boot, IEnumerable<string> neighbours, ConsensusSettings settings, TimeSpan now)
    {
        ArgumentOutOfRangeException.ThrowIfZero(boot);
        this.id = id;
        Session = new Session(boot, 0);
        this.neighbours = new NeighbourTable(neighbours, settings.NeighbourTimeout);
        isolation = new IsolationGuard(settings.NeighbourTimeout, now);
        cycles = new CycleRunner(id, boot, settings, this.neighbours, lease, isolation, OnCycle);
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

    /// <summary>The curve of the live demand, if it has one.</summary>
    public FrequencyCurve? FrequencyCurve => lease.CurveAt(Now);

    /// <summary>The grid's frequency at this node, or null if it is unknown. A change sends no message.</summary>
    public double? FrequencyHz { get; set; }

    public ConsensusState State => isolation.State switch
    {
        Membership.Disconnected => ConsensusState.Disconnected,
        Membership.WaitingForNeighbours => ConsensusState.WaitingForNeighbours,
        _ when dispatcher.HasYielded => ConsensusState.Yielded,
        _ when Dispatch.Watts is null => ConsensusState.Idle,
        _ => ConsensusState.Serving,
    };

    private TimeSpan Now { get; set; }

    private Stance Stance => State switch
    {
        ConsensusState.Serving => Stance.Serving,
        ConsensusState.Idle => Stance.Idle,
        ConsensusState.Yielded => Stance.Yielded,
        _ => Stance.Waiting,
    };

    public void Connected(int connection, TimeSpan now)
    {
        ApplyTimeouts(now);
        Session = Session with { Connection = connection };
        isolation.Connected(now);
        dispatcher.NoDecisionReason = FallbackReason.WaitingForNeighbours;
    }

    public void Disconnected(TimeSpan now)
    {
        ApplyTimeouts(now);
        isolation.Disconnected(neighbours.LastHeardAt, now);
    }

    /// <summary>A demand from the aggregator.</summary>
    public void Receive(in Demand demand, TimeSpan now)
    {
        ApplyTimeouts(now);
        if (!isolation.IsDiscardingBacklog(now))
        {
            lease.Hear(demand, now);
        }
    }

    /// <returns>False if the message holds an impossible number, or there is no room for another neighbour.</returns>
    public bool Receive(string peer, LinkMessage message, TimeSpan now) => Receive(peer, message, now, out _);

    /// <inheritdoc cref="Receive(string, LinkMessage, TimeSpan)"/>
    public bool Receive(string peer, LinkMessage message, TimeSpan now, [NotNullWhen(false)] out string? reason)
    {
        ApplyTimeouts(now);
        if (LinkMessageValidator.FindProblem(message) is { } problem)
        {
            reason = $"{problem} is impossible.";
            return false;
        }

        if (neighbours.FindOrAdd(peer) is not { } link)
        {
            reason = $"a node has at most {MaxNeighbours} neighbours.";
            return false;
        }

        if (link.IsNewer(message, now) && !isolation.IsDiscardingBacklog(now))
        {
            Hear(link, message);
        }

        reason = null;
        return true;
    }

    /// <summary>A neighbour's goodbye or last will.</summary>
    public void Depart(string peer, Session session, TimeSpan now)
    {
        ApplyTimeouts(now);
        if (neighbours.Find(peer) is { } link && link.Depart(session, now))
        {
            OnLinkChanged(link);
        }
    }

    /// <summary>Notes that a neighbour speaks another version of the protocol.</summary>
    public void Refuse(string peer, TimeSpan now) => neighbours.FindOrAdd(peer)?.Refuse(now);

    public void Advance(TimeSpan now)
    {
        ApplyTimeouts(now);
        neighbours.RemoveSilentUnconfigured(now);
        TryBecomeMember(hasHeardFleet: !isolation.IsMember && neighbours.AllConfiguredAreHeard(isolation.Since));
        if (isolation.IsMember && !joinedCycleAsMember)
        {
            cycles.Open(now);
        }

        cycles.Advance(now);
        if (isolation.BrokerHasTimedOut(now))
        {
            dispatcher.Abandon(FallbackReason.BrokerLost);
        }
        else if (isolation.IsolationHasTimedOut(now) && !neighbours.AnyIsUp)
        {
            dispatcher.Abandon(FallbackReason.WaitingForNeighbours);
        }
        else if (cycles.IsStalled(now))
        {
            dispatcher.Abandon(FallbackReason.CyclesStalled);
        }

        dispatcher.Advance(now);
        Dispatch = dispatcher.At(now, FrequencyHz);

        DueAt = Earliest(Earliest(now + MaxIdleInterval, cycles.DueAt), Earliest(isolation.DueAt, dispatcher.DueAt));
        DueAt = Earliest(DueAt, lease.Deadline > now ? lease.Deadline : TimeSpan.MaxValue);
        foreach (var link in neighbours.Links)
        {
            Send(link);
            DueAt = Earliest(DueAt, Earliest(link.Schedule.DueAt, link.ExpiresAt));
        }
    }

    /// <summary>Applies time-outs before an input is handled.</summary>
    private void ApplyTimeouts(TimeSpan now)
    {
        Now = now;
        if (isolation.DetectPause(now))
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

    private void Hear(Link link, LinkMessage message)
    {
        lease.Hear(message.Demand, Now);
        link.Schedule.PeerKnows(Math.Min(message.Demand.Number, lease.Number));
        cycles.HearDecision(message, Now);
        dispatcher.YieldIfSuperseded(message, link.IsUp, cycles.Last);

        var linkChanged = link.Hear(message, Session.Boot, Now);
        TryBecomeMember(hasHeardFleet: !isolation.IsMember && link.IsUp && ShowsFleetInReach(message.Stance));
        if (linkChanged)
        {
            OnLinkChanged(link);
        }
        else if (link.IsUp && message.Cycle is { } cycle)
        {
            cycles.HearCycle(link.Peer, cycle, Now);
        }
    }

    /// <summary>
    /// An idle neighbour may itself be cut off from the fleet. That is harmless for most nodes, but an entry node would share the whole
    /// demand with it, and so needs a neighbour that is serving.
    /// </summary>
    private bool ShowsFleetInReach(Stance neighbour)
    {
        var isEntryNode = lease.Entry.Contains(id);
        return isEntryNode ? neighbour == Stance.Serving : neighbour != Stance.Waiting;
    }

    private void TryBecomeMember(bool hasHeardFleet)
    {
        if (!isolation.TryBecomeMember(hasHeardFleet, Now))
        {
            return;
        }

        dispatcher.NoDecisionReason = FallbackReason.WaitingForDecision;
        if (!dispatcher.HasDecision)
        {
            // A decision that was dropped has to be made again, so the next Advance opens a cycle.
            joinedCycleAsMember = false;
        }
    }

    /// <summary>Opens a cycle at once: the running one has a fixed set of peers, and would wait for a lost one for ever.</summary>
    private void OnLinkChanged(Link link)
    {
        Output.Events.Add(new LinkChanged(link.Peer, link.IsUp));
        if (!dispatcher.HasDecision && !neighbours.AnyIsUp)
        {
            // The node's only link went down before it served, as when a late message from its last boot confuses a neighbour.
            isolation.WaitAgain(Now);
        }

        cycles.Open(Now);
    }

    private void OnCycle(ConsensusEvent consensusEvent)
    {
        Output.Events.Add(consensusEvent);
        if (consensusEvent is not CycleDecided decided)
        {
            joinedCycleAsMember = isolation.IsMember;
            return;
        }

        neighbours.Links.ForEach(link => link.Decided());
        if (joinedCycleAsMember)
        {
            dispatcher.Adopt(decided.Outcome, Now);
        }
    }

    private void Send(Link link)
    {
        var hears = link.HeardBoot(Now);
        var decision = cycles.Last?.Decision;
        var cycle = cycles.Running?.SharedWith(link.Peer);
        var hasChanged = link.Schedule.HasChanged(Session, hears, Stance, lease.Number, cycle, decision);
        if (hasChanged || Now >= link.Schedule.DueAt)
        {
            var message = new LinkMessage(Session, ++sequence, hears, Stance, lease.At(Now), cycles.Counter, cycle, decision);
            link.Schedule.Sent(message, hasChanged, Now);
            Output.Messages.Add((link.Peer, message));
        }
    }
}
