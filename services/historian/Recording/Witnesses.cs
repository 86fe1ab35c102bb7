using System.Collections.Concurrent;
using Apportion.Contracts;

namespace Apportion.Historian.Recording;

/// <summary>What a sender's live status has shown of its clocks.</summary>
/// <param name="OriginMs">When this boot began, on the historian's clock.</param>
/// <param name="AheadMs">How far the sender's wall clock is ahead of the historian's.</param>
internal sealed record Witness(string Boot, long OriginMs, long AheadMs, long SeenMs);

/// <summary>Samples may come late, but a status is never queued: its arrival ties the sender's uptime to the historian's clock.</summary>
internal sealed class Witnesses
{
    /// <summary>One part in this many is more than two crystals drift apart.</summary>
    private const long DriftParts = 2000;

    /// <summary>A busy node sends many statuses a second, and most need not even be read.</summary>
    private const long EveryMs = 900;

    private readonly ConcurrentDictionary<string, Witness> byNode = new();
    private readonly Dictionary<string, (string Boot, double UptimeS)> lastHeard = [];

    public Witness? Of(string node) => byNode.GetValueOrDefault(node);

    public bool IsDue(string node, long nowMs) => Of(node) is not { } known || Math.Abs(nowMs - known.SeenMs) >= EveryMs;

    /// <summary>Call from one thread.</summary>
    public void Observe(string node, string boot, double uptimeS, DateTimeOffset time, long arrivalMs)
    {
        // A boot's first status may be an old retained one, whatever its flag says. Only one that follows it is live.
        var heardBefore = lastHeard.TryGetValue(node, out var before);
        if (heardBefore || lastHeard.Count <= Limits.Nodes)
        {
            lastHeard[node] = (boot, uptimeS);
        }

        if (before.Boot != boot || uptimeS <= before.UptimeS)
        {
            return;
        }

        var (uptimeMs, timeMs) = (Received.Milliseconds(uptimeS), time.ToUnixTimeMilliseconds());
        var originMs = arrivalMs - uptimeMs;
        if (Of(node) is { } known && known.Boot == boot && !BootClock.Agree(timeMs, arrivalMs))
        {
            // Delay only ever makes the origin look later, so the earliest is the best, give or take drift.
            originMs = Math.Min(originMs, known.OriginMs + (arrivalMs / DriftParts) - (known.SeenMs / DriftParts));
        }

        byNode[node] = new(boot, originMs, timeMs - uptimeMs - originMs, arrivalMs);
    }
}
