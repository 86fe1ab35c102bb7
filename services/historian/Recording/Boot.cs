using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>A row of the table <c>boots</c>. It is committed with the samples, so that a repeat is known for one after any crash.</summary>
internal sealed class Boot(string node, string id, BootClock clock, Sequences sequences)
{
    public string Node { get; } = node;

    public string Id { get; } = id;

    public BootClock Clock { get; } = clock;

    public Sequences Sequences { get; } = sequences;

    public long FirstMs { get; set; } = long.MaxValue;

    /// <summary>None of its messages has a place yet.</summary>
    public bool IsEmpty => FirstMs == long.MaxValue;

    /// <summary>Its last message found no place, and an event has said so.</summary>
    public bool IsUnplaced { get; set; }

    /// <summary>How far the sender's wall clock was ahead when that was last worth an event.</summary>
    public long ClockErrorMs { get; set; }

    public static Boot? Load(Session session, string node, string id) => session.Query(
        """
        SELECT origin_ms, witnessed, last_ms, last_sequence, missing_sequences, first_ms, clock_error_ms, guessed, claim_ms
        FROM boots WHERE node = $1 AND boot = $2
        """,
        row => new Boot(
            node,
            id,
            new()
            {
                OriginMs = row.GetInt64(0),
                Witnessed = row.GetInt32(1) != 0,
                LastMs = row.GetInt64(2),
                Guessed = row.GetInt32(7) != 0,
                ClaimMs = row.GetInt64(8),
            },
            new(row.GetInt64(3), row.GetString(4)))
        {
            FirstMs = row.GetInt64(5),
            ClockErrorMs = row.GetInt64(6),
        },
        node,
        id).FirstOrDefault();

    public static void Save(Session session, IEnumerable<Boot> changed) => session.ExecuteEach(
        """
        INSERT INTO boots (
            node, boot, origin_ms, witnessed, last_ms, last_sequence, missing_sequences, first_ms, clock_error_ms, guessed, claim_ms)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
        ON CONFLICT (node, boot) DO UPDATE
        SET origin_ms = $3, witnessed = $4, last_ms = $5, last_sequence = $6, missing_sequences = $7, first_ms = $8, clock_error_ms = $9,
            guessed = $10, claim_ms = $11
        """,
        [.. changed.Select(boot => boot.Row())]);

    private object?[] Row() =>
    [
        Node, Id, Clock.OriginMs, Clock.Witnessed ? 1 : 0, Clock.LastMs, Sequences.Last, Sequences.Missing, FirstMs, ClockErrorMs,
        Clock.Guessed ? 1 : 0, Clock.ClaimMs,
    ];
}
