namespace Apportion.Historian.Storage;

/// <summary>A row of the table <c>series</c>: a name, and the times for which its samples and its roll-ups are valid.</summary>
internal sealed record Series(int Id, string Name)
{
    /// <summary>Roll-ups that end by this time agree with the samples. A late sample moves it back.</summary>
    public long RolledUntilMs { get; set; }

    /// <summary>Samples before this time have been deleted. 0 until any has.</summary>
    public long RawFromMs { get; set; }

    /// <summary>One-minute roll-ups before this time have been deleted.</summary>
    public long MinutesFromMs { get; set; }

    /// <summary>For a query: the samples that are not in the table <c>samples</c> yet, in time order.</summary>
    public IReadOnlyList<Sample> Recent { get; init; } = [];

    public static List<Series> LoadAll(DatabaseSession session) => session.Query(
        "SELECT id, name, rolled_until_ms, raw_from_ms, minutes_from_ms FROM series",
        row => new Series(row.GetInt32(0), row.GetString(1))
        {
            RolledUntilMs = row.GetInt64(2),
            RawFromMs = row.GetInt64(3),
            MinutesFromMs = row.GetInt64(4),
        });

    public static void Save(DatabaseSession session, IEnumerable<Series> changed) => session.ExecuteEach(
        """
        INSERT INTO series (id, name, rolled_until_ms, raw_from_ms, minutes_from_ms) VALUES ($1, $2, $3, $4, $5)
        ON CONFLICT (id) DO UPDATE SET rolled_until_ms = $3, raw_from_ms = $4, minutes_from_ms = $5
        """,
        [.. changed.Select(one => new object?[] { one.Id, one.Name, one.RolledUntilMs, one.RawFromMs, one.MinutesFromMs })]);
}
