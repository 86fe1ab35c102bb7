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

    /// <summary>Allows for a slow poll, and for a server whose clock is a little behind.</summary>
    private static readonly TimeSpan StampTolerance = TimeSpan.FromMinutes(1);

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
                events[id] = known with { Event = EventReader.Read(known.Json, id, spec, known.Now ?? known.FirstSeen) };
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
            var start = StartOfNow(before, json, now.Wall);
            known = events[id] = known with { Json = json, Now = start, Event = EventReader.Read(json, id, spec, start) };
            changed = true;
            known.KeepReportedTimes(before?.Event);

            // Nothing was measured for what ended before it was known.
            known.SkipReports(known.FirstSeen);
            if (known.Summary(now.Wall) is { } summary)
            {
                news.Add($"OpenADR event {known.Event!.Label} is {(before is null ? "new" : "changed")}{Sentences.Asks(summary)}.");
                problems.AddRange(summary.Problems.Select(problem => $"OpenADR event {known.Event.Label}: {problem}"));
            }
            else if (before?.Event?.IndexAt(now.Wall) is not null)
            {
                news.Add($"OpenADR event {before.Event.Label} is {(known.Event is null ? "cancelled" : "ended early")}.");
            }
        }

        NoteSome(EventKinds.OpenAdrEvent, news, "changes to OpenADR events", now.Uptime);
        NoteSome(EventKinds.OpenAdrUnserved, problems, "parts of OpenADR events that are not served", now.Uptime);
        return changed;
    }

    /// <summary>What a start of <c>0001-01-01</c> stands for in an event that is new or changed.</summary>
    /// <remarks>
    /// Say an event that was created at 17:00 asks for 7000 W for an hour from "now". Seen by the next poll, it runs for an hour from that
    /// poll. An aggregator that first sees it at 17:40 serves it until 18:00, and one that first sees it the next day not at all. A change
    /// does not start it afresh, unless the change is what makes it start "now".
    /// </remarks>
    private DateTimeOffset StartOfNow(KnownEvent? before, JsonElement json, DateTimeOffset seenAt)
    {
        if (before?.Event is { StartsNow: true })
        {
            return before.Now ?? before.FirstSeen;
        }

        var issuedAt = IsoTimes.Stamp(json, before is null ? "createdDateTime" : "modificationDateTime") ?? seenAt;
        return seenAt - issuedAt > spec.Poll + StampTolerance ? issuedAt : seenAt;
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
