using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Grants the demand to the entry nodes as numbered leases.</summary>
/// <remarks>
/// A lease says "7000 W for the next 30 s". It is renewed every 5 s under a new number, and nodes obey the highest number that they have
/// seen. So a late copy changes nothing, and a fleet that loses its aggregator falls back within 30 s. Leases travel at QoS 0, so each is
/// sent again until the entry node's status shows its number.
/// </remarks>
internal sealed class LeaseIssuer(Topics topics, IReadOnlyList<string> entry, long lastNumber)
{
    private const int RenewalsPerLease = 6;
    private static readonly TimeSpan ResendInterval = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Lease> unacknowledged = [];
    private Lease? current;
    private TimeSpan renewAt;
    private TimeSpan resendAt;

    /// <summary>The highest number that has been used.</summary>
    public long Number { get; private set; } = lastNumber;

    public IReadOnlyList<string> Entry { get; private set; } = entry;

    public TimeSpan DueAt => unacknowledged.Count > 0 ? Times.Earliest(renewAt, resendAt) : renewAt;

    public void RenewNow() => renewAt = TimeSpan.Zero;

    /// <summary>A node may hold a higher number, such as one from before a restart. It would ignore every lease below that.</summary>
    public void ContinueAbove(long seenNumber)
    {
        if (seenNumber > Number)
        {
            Number = Demand.Believe(seenNumber, Number);
            RenewNow();
        }
    }

    public void ChangeEntry(IReadOnlyList<string> entry)
    {
        // A node that stops being an entry node is told so in a lease with no more time, numbered below the renewal that follows.
        // If it can reach the new entry nodes after all, the renewal replaces this lease. If it cannot, its partition falls back when
        // the lease that it had runs out, however slow its cycles are.
        var notice = new Lease(++Number, current?.Watts, current?.Curve, entry, current?.Deadline ?? TimeSpan.Zero);
        foreach (var node in Entry.Except(entry))
        {
            unacknowledged[node] = notice;
        }

        Entry = entry;
        RenewNow();
    }

    /// <param name="watts">Null for no demand.</param>
    /// <param name="limit">No lease reaches beyond this time.</param>
    public void Advance(
        double? watts,
        FrequencyCurve? curve,
        TimeSpan leaseTime,
        TimeSpan limit,
        NodeRegistry registry,
        TimeSpan now,
        List<Publication> output)
    {
        var mustRenew = now >= renewAt || watts != current?.Watts || curve != current?.Curve;
        if (mustRenew)
        {
            Renew(watts, curve, leaseTime, limit, now);
        }

        if (mustRenew || now >= resendAt)
        {
            SendUnacknowledged(registry, now, output);
        }
    }

    private void Renew(double? watts, FrequencyCurve? curve, TimeSpan leaseTime, TimeSpan limit, TimeSpan now)
    {
        current = new Lease(++Number, watts, curve, Entry, Times.Earliest(now + leaseTime, limit));
        renewAt = now + (leaseTime / RenewalsPerLease);
        foreach (var node in Entry)
        {
            unacknowledged[node] = current;
        }
    }

    private void SendUnacknowledged(NodeRegistry registry, TimeSpan now, List<Publication> output)
    {
        resendAt = now + ResendInterval;
        foreach (var (node, lease) in unacknowledged)
        {
            var isAcknowledged = registry.StatusOf(node, now)?.DemandNumber >= lease.Number;
            var isExpiredNotice = lease != current && now >= lease.Deadline;
            if (isAcknowledged || isExpiredNotice)
            {
                unacknowledged.Remove(node);
                continue;
            }

            var timeLeft = Times.Latest(lease.Deadline - now, TimeSpan.Zero);
            var demand = new Demand(lease.Number, lease.Watts, lease.Entry, timeLeft) { FrequencyCurve = lease.Curve };
            output.Add(new Publication(topics.NodeDemand(node), Json.Encode(DemandLease.Of(demand)), Delivery.Expiring));
        }
    }

    private sealed record Lease(long Number, double? Watts, FrequencyCurve? Curve, IReadOnlyList<string> Entry, TimeSpan Deadline);
}
