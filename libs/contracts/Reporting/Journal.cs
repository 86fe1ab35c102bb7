using Apportion.Contracts.Messages;
using Apportion.Control;

namespace Apportion.Contracts.Reporting;

/// <summary>Gathers a service's events and cycles until its next message to the historian.</summary>
public sealed class Journal
{
    // With these, a message stays within Limits.PayloadBytes. What is over them is counted, and that is reported.
    private const int MaxEvents = 16;
    private const int MaxTextLength = 300;
    private const int MaxCycles = 6;

    private readonly string topic;
    private readonly List<EventSample> events = [];
    private readonly List<CycleSample> cycles = [];
    private int leftOut;
    private long sequence;

    public Journal(string topic, ulong boot) => (this.topic, Boot) = (topic, BootId.Format(boot));

    public string Boot { get; }

    /// <summary>Raised for each event as it is noted, so that a service can log it.</summary>
    public event Action<EventSample>? Noted;

    public void Note(string kind, string text, TimeSpan now)
    {
        var happening = new EventSample(now.TotalSeconds, kind, text.Length > MaxTextLength ? text[..MaxTextLength] : text);
        if (Keep(events, happening, MaxEvents))
        {
            Noted?.Invoke(happening);
        }
    }

    public void Note(CycleSample cycle) => Keep(cycles, cycle, MaxCycles);

    public Publication Flush(IReadOnlyDictionary<string, double?> values, Instant now)
    {
        if (leftOut > 0)
        {
            events.Add(new EventSample(now.Uptime.TotalSeconds, EventKinds.Overflow, $"{leftOut} events and cycles came too fast to be recorded."));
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
        events.Clear();
        cycles.Clear();
        leftOut = 0;
        return new Publication(topic, payload, Delivery.Queued);
    }

    private bool Keep<T>(List<T> kept, T item, int limit)
    {
        if (kept.Count == limit)
        {
            leftOut++;
            return false;
        }

        kept.Add(item);
        return true;
    }
}
