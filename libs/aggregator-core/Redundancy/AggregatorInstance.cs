using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>One aggregator process without its I/O: a controller that acts only while it leads and is up to date.</summary>
/// <remarks>
/// Its host tells it what happened and calls <see cref="Advance"/>. It then publishes the controller's leases, stores its state,
/// and publishes what <see cref="Flush"/> returns, in that order.
/// </remarks>
public sealed class AggregatorInstance
{
    /// <summary>What is known of the nodes outlasts a change of connection that is quicker than this.</summary>
    private static readonly TimeSpan ReconnectTime = TimeSpan.FromSeconds(1);

    private readonly Topics topics;
    private readonly BacklogMarker backlog;
    private readonly Replication replication;
    private readonly CommandInbox inbox = new();
    private readonly List<PeerMessage> toPeers = [];
    private readonly List<(string Token, ICommandResult Result)> answers = [];
    private AggregatorRole announcedRole;
    private bool hasMetPeer;
    private TimeSpan? reconnectBy;

    /// <param name="name">Tells it from the fleet's other aggregators, and stays the same across its restarts.</param>
    public AggregatorInstance(Fleet fleet, string name, AggregatorState? saved, ulong boot, Instant now)
    {
        topics = new Topics(fleet.Name);
        Controller = new AggregatorController(fleet, saved, boot, now);
        Election = new Election(name, Controller.Journal.Boot);
        backlog = new BacklogMarker(now.Uptime);

        // A state from before there were revisions, which has no limits either, still outranks an empty one.
        var leastRevision = saved is { Limits: null } or { Orders.Count: > 0 } ? 1 : 0;
        replication = new Replication(Controller, Election, Math.Max(saved?.Revision ?? 0, leastRevision));
        Controller.ClockStepped += replication.ForgetCopy;
    }

    /// <summary>Raised with the token of an <see cref="Ask"/>, once its result is stored. Other aggregators' tokens come too.</summary>
    public event Action<string, ICommandResult>? Answered;

    public AggregatorController Controller { get; }

    public Election Election { get; }

    /// <summary>The topics that the broker must keep for this aggregator while it is away.</summary>
    public IReadOnlyList<string> DurableFilters => [topics.DemandSet, topics.LimitsSet];

    public IReadOnlyList<string> LiveFilters => [topics.NodeStatus(Topics.Any), topics.FleetStatus, topics.Aggregator(Topics.Any)];

    /// <summary>How many of the latest commands are still unanswered. The broker must not be told yet that they are safe.</summary>
    public int WaitingCommands => inbox.Count;

    public long Dropped => Controller.Dropped + inbox.Dropped;

    /// <summary>Grows with each command that this aggregator, or the leader whose state it copies, accepts.</summary>
    public long Revision => replication.Revision;

    /// <summary>Whether it acts for the fleet. One that has never met another does so even without a broker.</summary>
    public bool IsActive => backlog.IsConnected ? backlog.IsCaughtUp && Election.Role == AggregatorRole.Leader : !hasMetPeer;

    public TimeSpan DueAt
    {
        get
        {
            var peersDueAt = backlog.IsCaughtUp ? Times.Earliest(Election.DueAt, replication.DueAt) : backlog.DueAt;
            return Times.Earliest(Controller.DueAt, peersDueAt);
        }
    }

    public void Connected(TimeSpan now)
    {
        backlog.Connected();
        if (reconnectBy is null)
        {
            Controller.Connected(now);
        }

        reconnectBy = null;
    }

    /// <summary>Says that the host has closed its connection only to open another at once.</summary>
    public void Reconnecting(TimeSpan now)
    {
        backlog.Disconnected(now);
        inbox.Disconnected();
        reconnectBy = now + ReconnectTime;
    }

    public void Disconnected(TimeSpan now)
    {
        backlog.NoticeStall(now);
        backlog.Disconnected(now);
        inbox.Disconnected();
        Controller.Disconnected();
        reconnectBy = null;
    }

    public void Receive(in Incoming message, Instant now)
    {
        backlog.NoticeStall(now.Uptime);
        switch (topics.Parse(message.Topic).Kind)
        {
            case TopicKind.DemandSet:
                Enqueue(CommandKind.Demand, message.Payload, message.Retained, token: null, now.Uptime);
                break;
            case TopicKind.LimitsSet:
                Enqueue(CommandKind.Limits, message.Payload, message.Retained, token: null, now.Uptime);
                break;
            case TopicKind.Aggregator when PeerMessage.Decode(message.Payload) is { } peerMessage:
                Hear(peerMessage, now);
                break;
            case TopicKind.FleetStatus:
                CorrectLastWill(message.Payload, now.Uptime);
                break;
            default:
                Controller.Receive(message, now);
                break;
        }
    }

    /// <summary>Takes a command that did not come through the broker. A standby passes it on to the leader.</summary>
    /// <param name="token">Comes back with the result in <see cref="Answered"/>.</param>
    /// <returns>False if it cannot be taken for want of a broker.</returns>
    public bool Ask(CommandKind kind, byte[] payload, string token, Instant now)
    {
        // A demand that cannot reach the fleet now would take effect at some later time that nobody chose.
        if (!backlog.IsConnected && (hasMetPeer || CommandSubmission.AsksForWatts(kind, payload, out _)))
        {
            return false;
        }

        if (Election.Role == AggregatorRole.Standby)
        {
            toPeers.Add(new ForwardedCommand(token, kind, payload));
        }
        else
        {
            inbox.Add(new Command(kind, payload, Retained: false, now.Uptime, now.Uptime, token));
        }

        return true;
    }

    /// <param name="advanceController">In place of <see cref="AggregatorController.Advance"/>, for a host that plays a schedule.</param>
    public void Advance(Instant now, Action<Instant>? advanceController = null)
    {
        if (now.Uptime >= reconnectBy)
        {
            Disconnected(now.Uptime);
        }

        AdvanceElection(now.Uptime);
        Controller.SetRole(Election.Role, replication.Standbys, IsActive, now.Uptime);
        if (IsActive)
        {
            Array.ForEach(inbox.TakeAll(), command => Answer(command, now));
        }

        (advanceController ?? Controller.Advance)(now);
        replication.Advance(now.Uptime);
        if (!backlog.IsCaughtUp || now.Uptime < replication.DueAt)
        {
            return;
        }

        if (Election.Role == AggregatorRole.Leader)
        {
            replication.SendAsLeader(now, toPeers);
        }
        else
        {
            replication.SendPresence(backlog.Number, now.Uptime, toPeers);
        }
    }

    /// <summary>Gives out what may go only once the state is stored, and clears the controller's output.</summary>
    /// <param name="storeProblem">Why the latest state could not be stored, or null.</param>
    public List<Publication> Flush(string? storeProblem = null)
    {
        foreach (var (token, result) in answers)
        {
            var answer = new ForwardedResult(
                token, (result as DemandResult)?.Warned(storeProblem), (result as LimitsResult)?.Warned(storeProblem));
            Deliver(answer);
            if (replication.Standbys > 0)
            {
                toPeers.Add(answer);
            }
        }

        // The copy goes before the results, so that a standby knows of every demand that was acknowledged.
        List<Publication> publications = [.. toPeers.Select(message => message.On(topics)), .. Controller.Output.Reports];
        answers.Clear();
        toPeers.Clear();
        Controller.Output.Clear();
        return publications;
    }

    /// <returns>What to publish last. A leader reports the fleet offline and resigns, so that a standby takes over at once.</returns>
    public List<Publication> Stop(Instant now)
    {
        backlog.NoticeStall(now.Uptime);
        if (!IsActive)
        {
            return [];
        }

        Controller.Stop(now);
        return [.. Flush(), (replication.NextClaim() with { HasResigned = true }).On(topics)];
    }

    private void Enqueue(CommandKind kind, byte[] payload, bool retained, string? token, TimeSpan now)
    {
        var command = new Command(kind, payload, retained, backlog.EarliestSending(now), now, token);
        if (backlog.IsCaughtUp)
        {
            inbox.Add(command);
        }
        else
        {
            inbox.AddFromBacklog(command);
        }
    }

    private void Deliver(ForwardedResult answer)
    {
        if (((ICommandResult?)answer.Demand ?? answer.Limits) is { } result)
        {
            Answered?.Invoke(answer.Token, result);
        }
    }

    private void Hear(PeerMessage message, Instant now)
    {
        switch (message)
        {
            case Presence own when own.Boot == Controller.Journal.Boot:
                CatchUp(own.Marker, now.Uptime);
                break;
            case Presence presence:
                hasMetPeer = true;
                replication.Hear(presence, now.Uptime);
                break;
            case LeaderClaim claim when claim.Boot != Controller.Journal.Boot:
                Election.Hear(claim, Revision, now.Uptime);
                hasMetPeer |= Election.Role == AggregatorRole.Standby;
                if (replication.Hear(claim))
                {
                    inbox.ForgetAnswered(claim.Handled, now.Uptime);
                }

                break;
            case StatePart part when backlog.IsCaughtUp && Election.Role == AggregatorRole.Standby:
                replication.Hear(part, now);
                break;
            case ForwardedCommand command when command.Payload.Length <= Limits.CommandBytes + 1:
                Enqueue(command.Command, command.Payload, retained: false, command.Token, now.Uptime);
                break;
            case ForwardedResult answer:
                Deliver(answer);
                break;
        }
    }

    private void CatchUp(long marker, TimeSpan now)
    {
        var wasBehind = !backlog.IsCaughtUp;
        backlog.Echoed(marker);
        if (wasBehind && backlog.IsCaughtUp)
        {
            Election.RestartSilence(now);
            replication.SendNow();
        }
    }

    /// <summary>The broker publishes the will of a frozen leader only after the standby has taken over.</summary>
    private void CorrectLastWill(byte[] payload, TimeSpan now)
    {
        if (hasMetPeer && Json.TryDecode<FleetStatus>(payload, out var status) && !status.Online)
        {
            Controller.ReportSoon(now);
        }
    }

    private void AdvanceElection(TimeSpan now)
    {
        backlog.NoticeStall(now);
        if (backlog.Advance(now))
        {
            replication.SendPresence(backlog.Number, now, toPeers);
        }

        if (backlog.IsCaughtUp)
        {
            Election.Advance(now);
        }

        if (Election.Role == announcedRole)
        {
            return;
        }

        if (Election.Role == AggregatorRole.Standby)
        {
            Controller.Journal.Note(EventKinds.StandingBy, $"Standing by, as a standby for aggregator {Election.OtherLeader}.", now);
        }
        else if (announcedRole == AggregatorRole.Standby)
        {
            Controller.Journal.Note(EventKinds.TookOver, $"Aggregator {Election.Name} took over from {Election.OtherLeader}.", now);
        }

        announcedRole = Election.Role;
        replication.SendNow();
    }

    private void Answer(Command command, Instant now)
    {
        var result = CommandSubmission.Submit(Controller, command, now);
        replication.Answered(command, result, now);
        if (command.Token is { } token)
        {
            answers.Add((token, result));
        }
    }
}
