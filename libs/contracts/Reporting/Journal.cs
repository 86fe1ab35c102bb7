using Apportion.Contracts.Messages;
using Apportion.Control;

namespace Apportion.Contracts.Reporting;

/// <summary>Gathers a service's events and cycles until its next message to the historian.</summary>
public sealed class Journal
{
    // These limits keep a message within Limits.PayloadBytes. What exceeds them is counted, and reported in an overflow event.
    private const int MaxEvents = 16;
    private const int MaxTextLength = 300;
    private const int MaxLongCycles = 6;

    // Cycles are measured in points of their traces, so that many short ones, as of a sweep, fit where six long ones do.
    private const int PointsForOtherFields = 5;
    private const int MaxPoints = MaxLongCycles * (64 + PointsForOtherFields);

    private readonly string topic;
    private readonly List<EventSample> events = [];
    private readonly List<CycleSample> cycles = [];
    private int overflowCount;
    private long sequence;

    public Journal(string topic, ulong boot)
    {
        this.topic = topic;
        Boot = BootId.Format(boot);
    }

    public string Boot { get; }

    /// <summary>Raised for each event as it is noted, so that a service can log it.</summary>
    public event Action<EventSample>? Noted;

    public void Note(string kind, string text, TimeSpan now)
    {
        var sample = new EventSample(now.TotalSeconds, kind, text.Length > MaxTextLength ? text[..MaxTextLength] : text);
        if (TryAdd(events, sample, hasRoom: events.Count < MaxEvents))
        {
            Noted?.Invoke(sample);
        }
    }

    public void Note(CycleSample cycle) =>
        TryAdd(cycles, cycle, hasRoom: cycles.Count < MaxLongCycles || cycles.Sum(PointsOf) + PointsOf(cycle) <= MaxPoints);

    /// <summary>Builds the next message to the historian from these values and all that was noted since the last one.</summary>
    public Publication Flush(IReadOnlyDictionary<string, double?> values, Instant now)
    {
        if (overflowCount > 0)
        {
            var text = $"Events or cycles came too fast, so {overflowCount} went unrecorded.";
            events.Add(new EventSample(now.Uptime.TotalSeconds, EventKinds.Overflow, text));
        }

        var payload = Json.Encode(new Samples
        {
            Boot = Boot,
            Sequence = ++sequence,
            Time = now.Wall,
            UptimeS = now.Uptime.TotalSeconds,
            Values = values,
            Cycles = cycles,
            Events = events,
        });
        Discard();
        return new Publication(topic, payload, Delivery.Queued);
    }

    /// <summary>Forgets what was noted, for a service that logs its events but is not the one to record them.</summary>
    public void Discard()
    {
        events.Clear();
        cycles.Clear();
        overflowCount = 0;
    }

    private static int PointsOf(CycleSample cycle) => cycle.Trace.Count + PointsForOtherFields;

    private bool TryAdd<T>(List<T> list, T item, bool hasRoom)
    {
        if (!hasRoom)
        {
            overflowCount++;
            return false;
        }

        list.Add(item);
        return true;
    }
}
