using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Numbers demands, lends them to the entry nodes, renews them, and repeats each until the node shows that it has it.</summary>
internal sealed class LeaseIssuer(Topics topics, TimeSpan leaseTime, IReadOnlyList<string> entry, long numbersUsed)
{
    private const int RenewalsPerLease = 6;
    private static readonly TimeSpan Repeat = TimeSpan.FromMilliseconds(250);

    private readonly Dictionary<string, Loan> unconfirmed = [];
    private Loan? last;
    private TimeSpan renewAt;
    private TimeSpan repeatAt;

    public long Number { get; private set; } = numbersUsed;

    public IReadOnlyList<string> Entry { get; private set; } = entry;

    public TimeSpan DueAt => unconfirmed.Count > 0 ? Times.Earliest(renewAt, repeatAt) : renewAt;

    public void RenewNow() => renewAt = TimeSpan.Zero;

    /// <summary>
    /// A number from before a restart, or from under another clock, must be passed or nodes would ignore all that follow.
    /// </summary>
    public void Outbid(long seen)
    {
        if (seen > Number)
        {
            Number = Demand.Believe(seen, Number);
            RenewNow();
        }
    }

    public void Rename(IReadOnlyList<string> entry)
    {
        // Those who are left out learn it under a lower number and get no more time. If they turn out to be connected after all,
        // the renewal overtakes this; if not, their part lets go within the lease that it had, however slow its cycles are.
        var notice = new Loan(++Number, last?.Watts, entry, last?.Deadline ?? TimeSpan.Zero);
        foreach (var node in Entry.Except(entry))
        {
            unconfirmed[node] = notice;
        }

        Entry = entry;
        RenewNow();
    }

    public void Advance(double? watts, TimeSpan endAt, Roster roster, TimeSpan now, List<Publication> output)
    {
        var renew = now >= renewAt || watts != last?.Watts;
        if (renew)
        {
            last = new Loan(++Number, watts, Entry, Times.Earliest(now + leaseTime, endAt));
            renewAt = now + (leaseTime / RenewalsPerLease);
            foreach (var node in Entry)
            {
                unconfirmed[node] = last;
            }
        }
        else if (now < repeatAt)
        {
            return;
        }

        repeatAt = now + Repeat;
        foreach (var (node, loan) in unconfirmed)
        {
            if (roster.Live(node, now)?.DemandNumber >= loan.Number || (loan != last && now >= loan.Deadline))
            {
                unconfirmed.Remove(node);
                continue;
            }

            var demand = new Demand(loan.Number, loan.Watts, loan.Entry, Times.Latest(loan.Deadline - now, TimeSpan.Zero));
            output.Add(new Publication(topics.NodeDemand(node), Json.Encode(DemandLease.Of(demand)), Delivery.Expiring));
        }
    }

    private sealed record Loan(long Number, double? Watts, IReadOnlyList<string> Entry, TimeSpan Deadline);
}
