using System.Text.Json;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control;
using Apportion.OpenAdr.Events;

namespace Apportion.OpenAdr;

/// <summary>The events that are known, kept in step with the server's.</summary>
internal sealed class EventList(OpenAdrSpec spec, Journal journal)
{
    public const int Capacity = 5000;

    private const int StateVersion = 1;

    /// <summary>One poll gives this many notes of a kind, and counts the rest.</summary>
    private const int NotesPerPoll = 3;

    private readonly Dictionary<string, KnownEvent> events = [];

    public IEnumerable<KnownEvent> All => events.Values;

    public KnownEvent? Find(string id) => events.GetValueOrDefault(id);

    public byte[] Encode() =>
        JsonSerializer.SerializeToUtf8Bytes(new VenState(StateVersion, spec.Url.AbsoluteUri, [.. All]), VenStateContext.Default.VenState);

    /// <returns>False if the bytes are damaged.</returns>
    public bool TryRestore(ReadOnlySpan<byte> stored)
    {
        VenState? state;
        try
        {
            state = Listing.TryParse(stored, out var json) ? json.Deserialize(VenStateContext.Default.VenState) : null;
        }
        catch (JsonException)
        {
            return false;
        }

        if (state is not { V: StateVersion } || state.Events.Any(known => known is null || known.Measurements.Contains(null!)))
        {
            return false;
        }

        foreach (var known in state.Server == spec.Url.AbsoluteUri ? state.Events : [])
        {
            if (EventReader.IdOf(known.Json) is { } id)
            {
                events[id] = known with { Event = EventReader.Read(known.Json, id, spec, known.FirstSeen) };
            }
        }

        return true;
    }

    /// <param name="cancelled">Is given each event that was cancelled before its end.</param>
    /// <returns>Whether anything changed.</returns>
    public bool Apply(Listing listing, Instant now, Action<KnownEvent> cancelled)
    {
        List<string> news = [];
        List<string> problems = [];
        var changed = listing.IsWhole && RemoveUnlisted(listing, now, news, cancelled);
        foreach (var (id, json) in listing.Events)
        {
            var before = Find(id);
            if (before is null ? events.Count >= 2 * Capacity : before.Json.GetRawText() == json.GetRawText())
            {
                continue;
            }

            var known = before ?? new KnownEvent(json, now.Wall);
            known = events[id] = known with { Json = json, Event = EventReader.Read(json, id, spec, known.FirstSeen) };
            changed = true;
            known.KeepReportedTimes(before?.Event);

            // Nothing was measured for what ended before it was known.
            known.SkipReports(known.FirstSeen);
            if (known.Summary(now.Wall) is { } summary)
            {
                news.Add($"OpenADR event {known.Event!.Label} is {(before is null ? "new" : "changed")}{Sentences.Asks(summary)}.");
                problems.AddRange(summary.Problems.Select(problem => $"OpenADR event {known.Event.Label}: {problem}"));
            }
        }

        NoteSome(EventKinds.OpenAdrEvent, news, "changes to OpenADR events", now.Uptime);
        NoteSome(EventKinds.OpenAdrUnserved, problems, "parts of OpenADR events that are not served", now.Uptime);
        return changed;
    }

    private bool RemoveUnlisted(Listing listing, Instant now, List<string> news, Action<KnownEvent> cancelled)
    {
        var countBefore = events.Count;
        foreach (var (id, known) in events.Where(known => !listing.Events.ContainsKey(known.Key)))
        {
            if (known.Event?.IndexAt(now.Wall) is not null)
            {
                news.Add($"OpenADR event {known.Event.Label} is cancelled.");
                cancelled(known);
                events.Remove(id);
            }
            else if (known.NextReport(spec, now.Wall) is null)
            {
                // A server may stop listing an event as soon as it is over, and still wants its last report.
                events.Remove(id);
            }
        }

        return events.Count < countBefore;
    }

    private void NoteSome(string kind, List<string> notes, string what, TimeSpan now)
    {
        foreach (var note in notes.Take(NotesPerPoll))
        {
            journal.Note(kind, note, now);
        }

        if (notes.Count > NotesPerPoll)
        {
            journal.Note(kind, $"There are {notes.Count - NotesPerPoll} more {what}. GET /api/openadr lists them.", now);
        }
    }
}
