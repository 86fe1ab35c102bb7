using System.Collections.Concurrent;
using Apportion.Contracts;

namespace Apportion.Historian.Recording;

/// <summary>
/// Notices a sender whose statuses arrive and whose samples do not. A broker tells a subscriber nothing of what its access rules
/// refuse, and a bridge tells the sender nothing either, so this is the only sign. Safe from any thread.
/// </summary>
internal sealed class MissingSamplesWatch(TimeProvider time)
{
    private const int MaxNamed = 5;

    /// <summary>Longer than a bridge takes to dial again.</summary>
    private static readonly TimeSpan SamplesTimeout = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan StatusTimeout = TimeSpan.FromSeconds(5);

    /// <summary>The first and the last of the statuses that each sender has sent since its last samples.</summary>
    private readonly ConcurrentDictionary<string, (long First, long Last)> statuses = new();

    public string? Problem
    {
        get
        {
            List<string> senders = [.. statuses.Where(sender => IsMissing(sender.Value)).Select(sender => sender.Key).Order()];
            var others = senders.Count > MaxNamed ? $" and {senders.Count - MaxNamed} more" : "";
            return senders.Count == 0
                ? null
                : $"Statuses come from {string.Join(", ", senders.Take(MaxNamed))}{others}, but no samples, so that history is not " +
                  "stored. Do the broker's access rules let them be published, and let the historian read them?";
        }
    }

    public void StatusCame(string sender)
    {
        var now = time.GetTimestamp();
        if (statuses.ContainsKey(sender) || statuses.Count <= Limits.Nodes)
        {
            statuses.AddOrUpdate(sender, (now, now), (_, heard) => (IsRunning(heard.Last) ? heard.First : now, now));
        }
    }

    public void SamplesCame(string sender) => statuses.TryRemove(sender, out _);

    private bool IsRunning(long lastStatus) => time.GetElapsedTime(lastStatus) < StatusTimeout;

    private bool IsMissing((long First, long Last) heard) =>
        IsRunning(heard.Last) && time.GetElapsedTime(heard.First, heard.Last) >= SamplesTimeout;
}
