using Apportion.Consensus.Cycles;

namespace Apportion.Consensus.Links;

/// <summary>When to write to one neighbour: on a change, soon again after it and during a cycle, and otherwise as a heartbeat.</summary>
internal sealed class SendSchedule
{
    private static readonly TimeSpan ResendInterval = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan HeartbeatInterval = TimeSpan.FromSeconds(1);

    private LinkMessage? sent;
    private long knownDemand;

    public TimeSpan DueAt { get; private set; }

    /// <summary>A new demand need not be sent back at once to the neighbour that it came from.</summary>
    public void PeerKnows(long demandNumber) => knownDemand = Math.Max(knownDemand, demandNumber);

    // Terms, states and decisions are never changed in place, so a new one is another object.
    public bool HasChanged(Session sender, ulong hears, Stance stance, long demandNumber, RunningCycle? cycle, Decision? decision) =>
        sent is null
        || (sent.Sender, sent.Hears, sent.Stance) != (sender, hears, stance)
        || demandNumber > knownDemand
        || !ReferenceEquals(sent.Cycle?.Terms, cycle?.Terms)
        || !ReferenceEquals(sent.Cycle?.State, cycle?.State)
        || !ReferenceEquals(sent.Decision, decision);

    public void Sent(LinkMessage message, bool hadChanged, TimeSpan now)
    {
        sent = message;
        PeerKnows(message.Demand.Number);
        DueAt = now + (hadChanged || message.Cycle is not null ? ResendInterval : HeartbeatInterval);
    }
}
