using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Which nodes the aggregator hears, and what each said last.</summary>
internal sealed class Roster(IEnumerable<string> configured)
{
    /// <summary>How long a status shows that its node is there.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>How long after a node's farewell its neighbours' statuses may still show the links to it.</summary>
    private static readonly TimeSpan Echo = TimeSpan.FromSeconds(1);

    private readonly Dictionary<string, Member> members = configured.ToDictionary(id => id, _ => new Member());

    /// <summary>Whether every node is either live or known to have left.</summary>
    public bool IsComplete(TimeSpan now) => members.Values.All(member => member.HasLeft || member.Live(now) is not null);

    public NodeStatus? Live(string id, TimeSpan now) => members.GetValueOrDefault(id)?.Live(now);

    /// <summary>How long a node that is live has been so without a break.</summary>
    public TimeSpan LiveFor(string id, TimeSpan now) => now - members[id].LiveSince;

    /// <summary>An older farewell proves nothing: the node may have come back without a way to say so.</summary>
    public bool HasJustLeft(string id, TimeSpan now) =>
        members.GetValueOrDefault(id) is { HasLeft: true } member && now < member.LeftAt + Echo;

    public Dictionary<string, NodeStatus> AllLive(TimeSpan now)
    {
        var live = new Dictionary<string, NodeStatus>(members.Count);
        foreach (var (id, member) in members)
        {
            if (member.Live(now) is { } status)
            {
                live[id] = status;
            }
        }

        return live;
    }

    /// <summary>What a silent node said last is left out, because it would look like the present.</summary>
    public Dictionary<string, NodeStatus> Everyone(Instant now) => members.ToDictionary(
        pair => pair.Key,
        pair => pair.Value.Live(now.Uptime) ?? pair.Value.Farewell ?? NodeStatus.Offline("The aggregator does not hear it.", now.Wall));

    /// <returns>False if there is no room for another node.</returns>
    public bool Hear(string id, NodeStatus status, TimeSpan now)
    {
        if (!members.TryGetValue(id, out var member))
        {
            if (members.Count >= 2 * Limits.Nodes)
            {
                return false;
            }

            members[id] = member = new Member();
        }

        member.Hear(status, now);
        return true;
    }

    private sealed class Member
    {
        private (NodeStatus Status, TimeSpan At)? lastHeard;
        private (NodeStatus Status, TimeSpan At)? lastLive;

        public NodeStatus? Farewell { get; private set; }

        public TimeSpan LiveSince { get; private set; }

        public TimeSpan LeftAt { get; private set; }

        public bool HasLeft => Farewell is not null;

        public NodeStatus? Live(TimeSpan now) => now < lastLive?.At + Patience ? lastLive?.Status : null;

        public void Hear(NodeStatus status, TimeSpan now)
        {
            if (status.State == NodeState.Offline)
            {
                if (Live(now) is not { } live || Ends(status, live))
                {
                    (Farewell, LeftAt, lastLive) = (status, now, null);
                }

                return;
            }

            var previous = lastHeard is { } last && last.Status.Boot == status.Boot ? last : lastLive;
            var follows = previous?.Status.Boot == status.Boot;
            if ((Farewell is not null && Ends(Farewell, status)) || (follows && status.Sequence <= previous?.Status.Sequence))
            {
                return;
            }

            // A bridge hands over an old retained status as if it were new, so only one that follows another shows life.
            if (follows && now < previous?.At + Patience)
            {
                LiveSince = Live(now)?.Boot == status.Boot ? LiveSince : now;
                (Farewell, lastLive) = (null, (status, now));
            }

            lastHeard = (status, now);
        }

        private static bool Ends(NodeStatus farewell, NodeStatus status) =>
            farewell.Boot == status.Boot && farewell.Connection >= status.Connection;
    }
}
