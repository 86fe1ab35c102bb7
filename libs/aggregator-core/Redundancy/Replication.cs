using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>The traffic between a leader and its standbys: claims and copies of the state one way, presences the other.</summary>
internal sealed class Replication(AggregatorController controller, Election election, long revision)
{
    private const int MaxStandbys = 16;

    /// <summary>A claim lists no more digests than this. The last ones stand for those before them.</summary>
    private const int MaxHandled = 64;

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan StandbyTimeout = TimeSpan.FromSeconds(4);

    private readonly Dictionary<string, TimeSpan> standbysHeardAt = [];
    private readonly List<string> handled = [];
    private readonly StateCopies copies = new();
    private long stateNumber;
    private long claimNumber;
    private bool isCopyWanted;
    private string? heldCopyId;
    private LeaderClaim? lastClaim;

    /// <summary>See <see cref="AggregatorState.Revision"/>.</summary>
    public long Revision { get; private set; } = revision;

    public int Standbys => standbysHeardAt.Count;

    /// <summary>When the next claim or presence is due.</summary>
    public TimeSpan DueAt { get; private set; }

    private string Boot => controller.Journal.Boot;

    private string CopyId => $"{Boot}.{stateNumber}";

    public void SendNow() => DueAt = TimeSpan.Zero;

    /// <summary>Makes the leader send its state again.</summary>
    public void ForgetCopy()
    {
        heldCopyId = null;
        SendNow();
    }

    public void Answered(Command command, ICommandResult result, Instant now)
    {
        handled.Add(command.Digest);
        SendNow();
        if (result.Accepted)
        {
            // A retained command may be old, so it must not make this state look newer than another's.
            Revision = command.Retained ? Revision + 1 : Math.Max(Revision + 1, now.Wall.ToUnixTimeMilliseconds());
        }
    }

    public void Hear(Presence presence, TimeSpan now)
    {
        if (Standbys < MaxStandbys || standbysHeardAt.ContainsKey(presence.Boot))
        {
            standbysHeardAt[presence.Boot] = now;
        }

        if (election.Role == AggregatorRole.Leader && presence.CopyId != CopyId)
        {
            isCopyWanted = true;
            SendNow();
        }
    }

    /// <returns>Whether the claim is news, and names the state that is held here.</returns>
    public bool Hear(LeaderClaim claim)
    {
        var isNews = claim.Boot != lastClaim?.Boot || claim.Sequence > lastClaim.Sequence;
        lastClaim = claim;
        standbysHeardAt.Remove(claim.Boot);
        return isNews && claim.CopyId == heldCopyId;
    }

    public void Hear(StatePart part, Instant now)
    {
        if (copies.Add(part, now) is { } state && state.Revision >= Revision)
        {
            controller.Restore(state, now);
            Revision = state.Revision;
            heldCopyId = part.CopyId;
        }
    }

    /// <summary>Call it after the controller has advanced. It stamps a changed state with its revision.</summary>
    public void Advance(TimeSpan now)
    {
        foreach (var (boot, _) in standbysHeardAt.Where(standby => now > standby.Value + StandbyTimeout))
        {
            standbysHeardAt.Remove(boot);
        }

        if (controller.Output.State is not { } state)
        {
            return;
        }

        controller.Output.State = state with { Revision = Revision };
        stateNumber++;
        if (election.Role == AggregatorRole.Leader && Standbys > 0)
        {
            isCopyWanted = true;
            SendNow();
        }
    }

    public void SendAsLeader(Instant now, List<PeerMessage> output)
    {
        if (isCopyWanted)
        {
            output.AddRange(StateCopies.Split(controller.Snapshot(now) with { Revision = Revision }, CopyId, now));
            isCopyWanted = false;
        }

        output.Add(NextClaim());
        heldCopyId = null;
        DueAt = now.Uptime + Interval;
    }

    public void SendPresence(long marker, TimeSpan now, List<PeerMessage> output)
    {
        output.Add(new Presence(Boot, marker, heldCopyId));
        DueAt = now + Interval;
    }

    public LeaderClaim NextClaim()
    {
        var claim = new LeaderClaim(
            election.Name, Boot, ++claimNumber, election.Term, Revision, Standbys, CopyId, [.. handled.TakeLast(MaxHandled)]);
        handled.Clear();
        return claim;
    }
}
