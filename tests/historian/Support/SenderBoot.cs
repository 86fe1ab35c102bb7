using Apportion.Contracts.Messages;
using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Support;

/// <summary>One boot of a node, which makes its messages.</summary>
/// <param name="began">The true time of its uptime 0.</param>
internal sealed class SenderBoot(string node, DateTimeOffset began, string boot = "boot1")
{
    private long sequence;

    /// <summary>How far its wall clock is ahead.</summary>
    public TimeSpan ClockError { get; set; }

    public ReceivedSamples Reference(double uptimeS, double? watts) => Values(uptimeS, (SeriesNames.Reference, watts));

    /// <summary>Arrives at once.</summary>
    public ReceivedSamples Values(double uptimeS, params (string Name, double? Value)[] values) => Message(uptimeS, values, [], []);

    public ReceivedSamples Event(double uptimeS, string kind, string text) => Message(uptimeS, [], [], [new(uptimeS, kind, text)]);

    public ReceivedSamples Cycle(CycleSample cycle) => Message(cycle.UptimeS + 0.5, [], [cycle], []);

    /// <summary>Two live statuses a second apart, the later at this uptime.</summary>
    public void SendStatuses(ClockObserver clocks, double uptimeS, TimeSpan historianError = default)
    {
        foreach (var at in new[] { uptimeS - 1, uptimeS })
        {
            clocks.Observe(node, boot, at, began.AddSeconds(at) + ClockError, TrueMs(at) + (long)historianError.TotalMilliseconds);
        }
    }

    public long TrueMs(double uptimeS) => began.ToUnixTimeMilliseconds() + ReceivedSamples.Milliseconds(uptimeS);

    private ReceivedSamples Message(
        double uptimeS, (string Name, double? Value)[] values, CycleSample[] cycles, EventSample[] events) => new(
        node,
        new()
        {
            Boot = boot,
            Sequence = ++sequence,
            Time = DateTimeOffset.FromUnixTimeMilliseconds(TrueMs(uptimeS)) + ClockError,
            UptimeS = uptimeS,
            Values = values.ToDictionary(),
            Cycles = cycles,
            Events = events,
        },
        TrueMs(uptimeS));
}
