using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>One run of a sender, as a row of <c>boots</c>. It is committed with its samples, to detect repeats after a crash.</summary>
internal sealed class Boot(string node, string id, BootClock clock, SequenceSet sequences)
{
    public string Node { get; } = node;

    public string Id { get; } = id;

    public BootClock Clock { get; } = clock;

    public SequenceSet Sequences { get; } = sequences;

    public long FirstMs { get; set; } = long.MaxValue;

    /// <summary>True until the first message of this boot has been given a time.</summary>
    public bool IsEmpty => FirstMs == long.MaxValue;

    /// <summary>True when no time fitted the last message, and an event has reported that.</summary>
    public bool IsUnplaced { get; set; }

    /// <summary>How far the sender's wall clock was ahead at the last <c>clock_wrong</c> event.</summary>
    public long ClockErrorMs { get; set; }

    public static Boot? Load(DatabaseSession session, string node, string id) => session.Query(
        """
        SELECT origin_ms, witnessed, last_ms, last_sequence, missing_sequences, first_ms, clock_error_ms, guessed, claim_ms,
            former_origin_ms
        FROM boots WHERE node = $1 AND boot = $2
        """,
        row => new Boot(
            node,
            id,
            new()
            {
                OriginMs = row.GetInt64(0),
                IsConfirmed = row.GetInt32(1) != 0,
                LastMs = row.GetInt64(2),
                IsGuessed = row.GetInt32(7) != 0,
                ClaimedOriginMs = row.GetInt64(8),
                FormerOriginMs = row.IsDBNull(9) ? null : row.GetInt64(9),
            },
            new(row.GetInt64(3), row.GetString(4)))
        {
            FirstMs = row.GetInt64(5),
            ClockErrorMs = row.GetInt64(6),
        },
        node,
        id).FirstOrDefault();

    public static void Save(DatabaseSession session, IEnumerable<Boot> changed) => session.ExecuteEach(
        """
        INSERT INTO boots (
            node, boot, origin_ms, witnessed, last_ms, last_sequence, missing_sequences, first_ms, clock_error_ms, guessed, claim_ms,
            former_origin_ms)
        VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)
        ON CONFLICT (node, boot) DO UPDATE
        SET origin_ms = $3, witnessed = $4, last_ms = $5, last_sequence = $6, missing_sequences = $7, first_ms = $8, clock_error_ms = $9,
            guessed = $10, claim_ms = $11, former_origin_ms = $12
        """,
        [.. changed.Select(boot => boot.Row())]);

    private object?[] Row() =>
    [
        Node, Id, Clock.OriginMs, Clock.IsConfirmed ? 1 : 0, Clock.LastMs, Sequences.Last, Sequences.Missing, FirstMs, ClockErrorMs,
        Clock.IsGuessed ? 1 : 0, Clock.ClaimedOriginMs, Clock.FormerOriginMs,
    ];
}
