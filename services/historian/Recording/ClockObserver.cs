using System.Collections.Concurrent;
using Apportion.Contracts;

namespace Apportion.Historian.Recording;

/// <summary>What a sender's live status has shown of its clocks.</summary>
/// <param name="OriginMs">When this boot began, on the historian's clock.</param>
/// <param name="AheadMs">How far the sender's wall clock is ahead of the historian's.</param>
internal sealed record ClockObservation(string Boot, long OriginMs, long AheadMs, long SeenMs);

/// <summary>Samples may come late, but a status is never queued: its arrival ties the sender's uptime to the historian's clock.</summary>
internal sealed class ClockObserver
{
    /// <summary>Two crystals drift apart by less than 1 ms in this many milliseconds.</summary>
    private const long DriftDivisor = 2000;

    /// <summary>A busy node sends many statuses a second. Only one in this time is decoded.</summary>
    private const long MinIntervalMs = 900;

    /// <summary>How far the delays of two statuses may differ, for them to show together that a clock is behind.</summary>
    private const long MaxJitterMs = 100;

    /// <summary>An origin that looks later by more than this shows a step of the historian's clock, and not a delay.</summary>
    private const long MaxDelayMs = 60_000;

    private readonly ConcurrentDictionary<string, ClockObservation> byNode = new();
    private readonly Dictionary<string, (string Boot, long UptimeMs, long OriginMs)> lastHeard = [];

    /// <summary>The operator vouches for the historian's clock, against any amount of stored history.</summary>
    public bool IsOwnClockTrusted { get; init; }

    public ClockObservation? Of(string node) => byNode.GetValueOrDefault(node);

    public bool IsDue(string node, long nowMs) => Of(node) is not { } known || Math.Abs(nowMs - known.SeenMs) >= MinIntervalMs;

    /// <summary>Call from one thread.</summary>
    public void Observe(string node, string boot, double uptimeS, DateTimeOffset time, long arrivalMs)
    {
        var (uptimeMs, timeMs) = (ReceivedSamples.Milliseconds(uptimeS), time.ToUnixTimeMilliseconds());
        var originMs = arrivalMs - uptimeMs;
        var heardBefore = lastHeard.TryGetValue(node, out var before);

        // A boot's first status may be an old retained one, whatever its flag says. Only one that follows it is live.
        var follows = before.Boot == boot && uptimeMs > before.UptimeMs;

        // A status that was held up looks like a clock that is behind. But a clock is behind by the same a second later.
        var looksBehind = arrivalMs - timeMs > BootClock.ToleranceMs;
        if (follows && looksBehind && uptimeMs - before.UptimeMs < MinIntervalMs)
        {
            return;
        }

        if (heardBefore || lastHeard.Count <= Limits.Nodes)
        {
            lastHeard[node] = (boot, uptimeMs, originMs);
        }

        var isSteady = Math.Abs(originMs - before.OriginMs) <= MaxJitterMs + ((uptimeMs - before.UptimeMs) / DriftDivisor);
        if (!follows || (looksBehind && !isSteady))
        {
            return;
        }

        if (Of(node) is { } known && known.Boot == boot && !BootClock.Agree(timeMs, arrivalMs) && originMs - known.OriginMs < MaxDelayMs)
        {
            // Delay only ever makes the origin look later, so the earliest is the best, give or take drift.
            originMs = Math.Min(originMs, known.OriginMs + (arrivalMs / DriftDivisor) - (known.SeenMs / DriftDivisor));
        }

        byNode[node] = new(boot, originMs, timeMs - uptimeMs - originMs, arrivalMs);
    }
}
