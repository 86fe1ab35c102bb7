using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Nodes;

/// <summary>Decides, from the statuses on a node's own topic, whether another process already runs as that node.</summary>
/// <remarks>
/// Neighbours count two nodes of one id as one, and both supply that one's share: a demand of 4000 W then gives 5250 W. So a node
/// listens before it starts, and waits while another is heard. Two may also meet when both already run, as when their broker starts
/// after them. Then the one with the shorter uptime stands down. If that is too close to tell, both do, and each then waits for a
/// time of its own, so that one finds the other running.
/// </remarks>
/// <param name="jitter">From 0 to 1, and different in each process.</param>
public sealed class DuplicateGuard(string id, double jitter)
{
    /// <summary>A running node sends a status every second.</summary>
    private static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(2.5);

    /// <summary>Allows for the time that a status is on its way, in which the other's uptime has grown.</summary>
    private static readonly TimeSpan UptimeMargin = TimeSpan.FromSeconds(0.25);

    private static readonly TimeSpan MaxJitter = TimeSpan.FromSeconds(2);

    private readonly BootTracker others = new(SilenceTimeout);
    private TimeSpan notBefore;

    /// <summary>When another process that was heard while this one ran has ended, unless it is heard again.</summary>
    private TimeSpan? otherEndedAt;

    /// <summary>What to tell the user while the node stands down.</summary>
    public string Explanation =>
        $"Another process is already running as node {id} on this broker, so this one stands down and drives nothing until that one "
        + "stops. Give each node an id of its own: a cloned card has a duplicate id.";

    /// <summary>Takes a payload of the node's status topic.</summary>
    /// <param name="ownBoot">The boot that this process runs now, if any.</param>
    public void Receive(byte[] payload, TimeSpan now, string? ownBoot = null)
    {
        if (Json.TryDecode<NodeStatus>(payload, out var status) && status.Boot != ownBoot)
        {
            others.Receive(status, now);
            otherEndedAt = ownBoot is null ? null : now + SilenceTimeout;
        }
    }

    public bool HearsAnother(TimeSpan now) => others.Heard(now).Any(other => other.IsRunning);

    /// <summary>A single status may be an old one, but the node waits to see whether a second follows.</summary>
    public bool MayStart(TimeSpan now) => now >= notBefore && !others.Heard(now).Any();

    /// <summary>For a node that runs. <paramref name="now"/> is the uptime that its own status gives.</summary>
    public bool MustStandDown(TimeSpan now) =>
        others.Heard(now).Any(other => other.IsRunning && other.Last.UptimeS > (other.LastHeardAt - UptimeMargin).TotalSeconds);

    /// <summary>True once, when another process has fallen silent. As it ended, it released any device that the two shared.</summary>
    public bool TakeEndOfAnother(TimeSpan now)
    {
        var hasEnded = now >= otherEndedAt;
        otherEndedAt = hasEnded ? null : otherEndedAt;
        return hasEnded;
    }

    public void StoodDown(TimeSpan now) => notBefore = now + SilenceTimeout + (jitter * MaxJitter);
}
