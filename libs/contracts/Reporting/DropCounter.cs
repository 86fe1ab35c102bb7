using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Reporting;

/// <summary>Counts the messages that could not be used, and says why without letting a flood of them fill the log.</summary>
public sealed class DropCounter(Journal journal)
{
    private static readonly TimeSpan NoteInterval = TimeSpan.FromSeconds(10);

    private TimeSpan nextNoteAt;

    public long Count { get; private set; }

    public void Oversized(string topic, TimeSpan now) => Drop(topic, $"it is larger than {Limits.PayloadBytes} bytes.", now);

    public void Drop(string topic, string reason, TimeSpan now)
    {
        Count++;
        if (now >= nextNoteAt)
        {
            nextNoteAt = now + NoteInterval;
            journal.Note(EventKinds.MessageDropped, $"Dropped a message ({Count} so far) on {topic}: {reason}", now);
        }
    }
}
