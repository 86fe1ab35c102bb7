using Apportion.Consensus.Cycles;

namespace Apportion.Consensus.Links;

/// <summary>When to write to one neighbour: on a change, soon again after it and during a cycle, and otherwise as a heartbeat.</summary>
internal sealed class SendSchedule
{
    private static readonly TimeSpan Resend = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1);

    private LinkMessage? sent;
    private long knownDemand;

    public TimeSpan DueAt { get; private set; }

    /// <summary>A demand is no news to the neighbour that it came from.</summary>
    public void PeerKnows(long demandNumber) => knownDemand = Math.Max(knownDemand, demandNumber);

    // Terms, states and decisions are never changed in place, so a new one is another object.
    public bool IsNews(Session sender, ulong hears, Stance stance, long demandNumber, RunningCycle? cycle, Decision? decision) =>
        sent is null
        || (sent.Sender, sent.Hears, sent.Stance) != (sender, hears, stance)
        || demandNumber > knownDemand
        || !ReferenceEquals(sent.Cycle?.Terms, cycle?.Terms)
        || !ReferenceEquals(sent.Cycle?.State, cycle?.State)
        || !ReferenceEquals(sent.Decision, decision);

    public void Sent(LinkMessage message, bool wasNews, TimeSpan now)
    {
        sent = message;
        PeerKnows(message.Demand.Number);
        DueAt = now + (wasNews || message.Cycle is not null ? Resend : Heartbeat);
    }
}
