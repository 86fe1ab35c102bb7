namespace Apportion.Historian.Storage;

/// <summary>
/// The table <c>staged_samples</c>, which holds the newest samples in their order of arrival.
/// <para>
/// The table <c>samples</c> is ordered by series, which makes queries quick and small commits dear. One second of the paper's fleet is
/// 37 samples of 21 bytes, but they go to 37 pages of 4 KiB, and SQLite writes whole pages. Here they are appended to one page. They
/// are merged into <c>samples</c> when enough have gathered to fill pages there too.
/// </para>
/// </summary>
internal static class StagedSamples
{
    /// <summary>Each query reads the whole table, so it is merged before it grows past this.</summary>
    public const int MaxRows = 110_000;

    /// <summary>A commit of this many samples, as of a backlog, fills pages by itself.</summary>
    private const int LargeCommit = 10_000;

    public static void Add(DatabaseSession session, IReadOnlyList<SampleRow> samples)
    {
        if (!session.Dialect.WritesWholePages || samples.Count >= LargeCommit)
        {
            session.InsertSamples(samples);
            return;
        }

        // Rows are only ever deleted all at once, so the last row's number is their count.
        if (session.Scalar("SELECT MAX(id) FROM staged_samples") + samples.Count > MaxRows)
        {
            Merge(session);
        }

        session.ExecuteEach(
            "INSERT INTO staged_samples (series_id, time_ms, value) VALUES ($1, $2, $3)",
            [.. samples.Select(sample => new object?[] { sample.SeriesId, sample.TimeMs, sample.Value })]);
    }

    /// <summary>Call in a transaction, before any work that reads or changes the table <c>samples</c>.</summary>
    public static void Merge(DatabaseSession session)
    {
        if (session.Scalar("SELECT MAX(id) FROM staged_samples") is not null)
        {
            session.ExecuteScript(
                """
                INSERT INTO samples (series_id, time_ms, value)
                SELECT series_id, time_ms, value FROM staged_samples WHERE true ORDER BY series_id, time_ms, id ON CONFLICT DO NOTHING;
                DELETE FROM staged_samples
                """);
        }
    }

    /// <summary>By the id of their series.</summary>
    public static ILookup<int, Sample> Load(DatabaseSession session, Interval interval) => session
        .QueryEach(
            "SELECT time_ms, value, series_id FROM staged_samples WHERE time_ms >= $1 AND time_ms < $2",
            [[interval.FromMs, interval.ToMs]])
        .ToLookup(result => (int)session.ReadInt64(result.Row, 2), result => session.ReadSample(result.Row));
}
