using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Historian.Storage;

/// <summary>The schema, as a list of migrations. A released migration never changes: a change is one more migration.</summary>
internal static class Schema
{
    /// <summary>The first version that has <see cref="StagedSamples"/>.</summary>
    public const int StagingVersion = 2;

    /// <summary>Step n takes a database from version n to version n + 1. An empty database has version 0.</summary>
    public static IReadOnlyList<Func<Dialect, string>> Migrations { get; } = [Version1, Version2];

    /// <summary>Creates or migrates the schema. It checks first, so that a foreign or newer database stays unchanged.</summary>
    public static void Prepare(Database database, string fleet, IReadOnlyList<Func<Dialect, string>> migrations)
    {
        var version = VersionOf(database, fleet, migrations.Count);
        using var session = database.OpenWriter();
        if (version == migrations.Count)
        {
            return;
        }

        session.Transact(() =>
        {
            foreach (var migration in migrations.Skip(version))
            {
                session.ExecuteScript(migration(session.Dialect));
            }

            if (version == 0)
            {
                var id = BootId.Format(BootId.Draw());
                session.Execute("INSERT INTO apportion (schema_version, fleet, id) VALUES (0, $1, $2)", fleet, id);
                session.Execute("UPDATE apportion SET first_schema_version = $1", migrations.Count);
            }

            session.Execute("UPDATE apportion SET schema_version = $1", migrations.Count);
        });
    }

    /// <summary>Queries read every version so far as it is.</summary>
    public static void CheckReadable(Database database)
    {
        if (VersionOf(database, fleet: null, Migrations.Count) == 0)
        {
            throw new BadInputException($"There is no history in {database.Name}. Name the historian's own --data or --database.");
        }
    }

    private static int VersionOf(Database database, string? fleet, int newest)
    {
        if (!database.Exists)
        {
            return 0;
        }

        using var session = database.OpenReader();
        var tables = session.Query(session.Dialect.Tables, row => row.GetString(0));
        if (tables.Count == 0)
        {
            return 0;
        }

        if (!tables.Contains("apportion") || session.Scalar("SELECT schema_version FROM apportion") is not { } version)
        {
            throw new BadInputException($"{database.Name} is the database of another program. Name another with --database.");
        }

        if (version > newest)
        {
            throw new BadInputException(
                $"{database.Name} has schema version {version}, and this Apportion knows up to {newest}. " +
                "It was left untouched: upgrade Apportion, or name another with --database.");
        }

        var owner = session.Query("SELECT fleet FROM apportion", row => row.GetString(0))[0];
        return owner == (fleet ?? owner)
            ? (int)version
            : throw new BadInputException($"{database.Name} holds fleet '{owner}', not '{fleet}'. Give each fleet a database of its own.");
    }

    // Times are Unix milliseconds, which is what Grafana's $__from and $__to hold. docs/historian.md describes the columns.
    private static string Version1(Dialect dialect) => $"""
        CREATE TABLE apportion (
            schema_version INTEGER NOT NULL,
            fleet TEXT NOT NULL,
            id TEXT NOT NULL);

        CREATE TABLE series (
            id INTEGER PRIMARY KEY,
            name TEXT NOT NULL UNIQUE,
            rolled_until_ms BIGINT NOT NULL,
            raw_from_ms BIGINT NOT NULL,
            minutes_from_ms BIGINT NOT NULL);

        CREATE TABLE samples (
            series_id INTEGER NOT NULL,
            time_ms BIGINT NOT NULL,
            value DOUBLE PRECISION,
            PRIMARY KEY (series_id, time_ms)) {dialect.Clustered};

        CREATE TABLE rollups (
            series_id INTEGER NOT NULL,
            step_s INTEGER NOT NULL,
            time_ms BIGINT NOT NULL,
            known_ms BIGINT NOT NULL,
            avg DOUBLE PRECISION NOT NULL,
            min DOUBLE PRECISION NOT NULL,
            max DOUBLE PRECISION NOT NULL,
            last DOUBLE PRECISION NOT NULL,
            PRIMARY KEY (series_id, step_s, time_ms)) {dialect.Clustered};

        CREATE TABLE boots (
            node TEXT NOT NULL,
            boot TEXT NOT NULL,
            origin_ms BIGINT NOT NULL,
            witnessed INTEGER NOT NULL,
            guessed INTEGER NOT NULL,
            claim_ms BIGINT NOT NULL,
            clock_error_ms BIGINT NOT NULL,
            first_ms BIGINT NOT NULL,
            last_ms BIGINT NOT NULL,
            last_sequence BIGINT NOT NULL,
            missing_sequences TEXT NOT NULL,
            PRIMARY KEY (node, boot)) {dialect.Clustered};

        CREATE TABLE cycles (
            cycle TEXT PRIMARY KEY,
            time_ms BIGINT NOT NULL,
            solver TEXT NOT NULL,
            duration_s DOUBLE PRECISION NOT NULL,
            iterations INTEGER NOT NULL,
            members INTEGER NOT NULL,
            spread DOUBLE PRECISION NOT NULL,
            level DOUBLE PRECISION NOT NULL) {dialect.Clustered};
        CREATE INDEX cycles_by_time ON cycles (time_ms);

        CREATE TABLE traces (
            cycle TEXT NOT NULL,
            node TEXT NOT NULL,
            time_ms BIGINT NOT NULL,
            points TEXT NOT NULL,
            PRIMARY KEY (cycle, node));
        CREATE INDEX traces_by_time ON traces (time_ms);

        CREATE TABLE events (
            id {dialect.Serial},
            time_ms BIGINT NOT NULL,
            node TEXT NOT NULL,
            kind TEXT NOT NULL,
            text TEXT NOT NULL);
        CREATE INDEX events_by_time ON events (time_ms);

        CREATE VIEW history AS
            SELECT {dialect.Time} AS time, time_ms, name AS series, value
            FROM samples JOIN series ON series.id = series_id;

        CREATE VIEW history_rollups AS
            SELECT {dialect.Time} AS time, time_ms, name AS series, step_s, known_ms, avg, min, max, last,
                avg * known_ms / 3600000 AS energy_wh
            FROM rollups JOIN series ON series.id = series_id;
        """;

    // PostgreSQL stages nothing, so its view stays as it is, with the grants and the views that users have put on it.
    private static string Version2(Dialect dialect) => $"""
        ALTER TABLE apportion ADD COLUMN first_schema_version INTEGER NOT NULL DEFAULT 1;
        ALTER TABLE boots ADD COLUMN former_origin_ms BIGINT;

        CREATE TABLE staged_samples (
            id {dialect.Serial},
            series_id INTEGER NOT NULL,
            time_ms BIGINT NOT NULL,
            value DOUBLE PRECISION);

        {(dialect.WritesWholePages ? HistoryViewWithStaged(dialect) : "")}
        """;

    private static string HistoryViewWithStaged(Dialect dialect) => $"""
        DROP VIEW history;
        CREATE VIEW history AS
            SELECT {dialect.Time} AS time, time_ms, name AS series, value FROM samples JOIN series ON series.id = series_id
            UNION ALL
            SELECT {dialect.Time} AS time, time_ms, name AS series, value FROM staged_samples JOIN series ON series.id = series_id;
        """;
}
