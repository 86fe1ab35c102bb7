using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Aggregating;

/// <summary>Decides from the statuses of one node whether it is online.</summary>
/// <remarks>
/// One status proves nothing. Statuses are retained, and a bridge that connects hands over the last one as if it were new, even if the
/// node died a week ago. So a node is online only when a status follows another of the same boot, with a higher sequence number, within
/// <see cref="Timeout"/>. Likewise a last will counts only against the boot and the connection that it was made for.
/// </remarks>
internal sealed class NodePresence
{
    /// <summary>How long a node stays online after its last status.</summary>
    public static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    private readonly BootTracker boots = new(Timeout);
    private Received? lastReceived;
    private Received? lastConfirmed;

    /// <summary>The status in which the node, or its last will, said that it is offline. Null once it is back.</summary>
    public NodeStatus? OfflineStatus { get; private set; }

    public TimeSpan OnlineSince { get; private set; }

    public TimeSpan LeftAt { get; private set; }

    public bool HasLeft => OfflineStatus is not null;

    /// <returns>Null unless the node is online.</returns>
    public NodeStatus? StatusAt(TimeSpan now) => lastConfirmed is { } last && last.IsFresh(now) ? last.Status : null;

    /// <summary>Whether two processes send statuses under this node's id.</summary>
    public bool IsDuplicated(TimeSpan now) => boots.HasOverlap(now);

    public void Receive(NodeStatus status, TimeSpan now)
    {
        boots.Receive(status, now);
        if (status.State == NodeState.Offline)
        {
            ReceiveOffline(status, now);
        }
        else if (OfflineStatus is null || !Supersedes(OfflineStatus, status))
        {
            ReceiveRunning(status, now);
        }
    }

    private static bool Supersedes(NodeStatus offline, NodeStatus running) =>
        offline.Boot == running.Boot && offline.Connection >= running.Connection;

    private void ReceiveOffline(NodeStatus offline, TimeSpan now)
    {
        var current = StatusAt(now);
        if (current is null || Supersedes(offline, current))
        {
            OfflineStatus = offline;
            LeftAt = now;
            lastConfirmed = null;
        }
    }

    private void ReceiveRunning(NodeStatus status, TimeSpan now)
    {
        if (LastOfBoot(status.Boot) is { } previous)
        {
            if (status.Sequence <= previous.Status.Sequence)
            {
                return;
            }

            if (previous.IsFresh(now))
            {
                Confirm(status, now);
            }
        }

        lastReceived = new Received(status, now);
    }

    private void Confirm(NodeStatus status, TimeSpan now)
    {
        var wasOnline = StatusAt(now)?.Boot == status.Boot;
        if (!wasOnline)
        {
            OnlineSince = now;
        }

        OfflineStatus = null;
        lastConfirmed = new Received(status, now);
    }

    /// <summary>An old status of another boot may come between two of the present one, so the last confirmed one is tried too.</summary>
    private Received? LastOfBoot(string boot)
    {
        if (lastReceived?.Status.Boot == boot)
        {
            return lastReceived;
        }

        return lastConfirmed?.Status.Boot == boot ? lastConfirmed : null;
    }

    private readonly record struct Received(NodeStatus Status, TimeSpan At)
    {
        public bool IsFresh(TimeSpan now) => now < At + Timeout;
    }
}
