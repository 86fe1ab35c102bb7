using System.Data.Common;
using Apportion.Contracts;
using Microsoft.AspNetCore.WebUtilities;
using Npgsql;

namespace Apportion.Historian.Storage;

/// <summary>History on a PostgreSQL server, in the first schema of the search path.</summary>
internal sealed class PostgresDatabase : Database
{
    private static readonly Dialect Postgres = new(
        Begin: "BEGIN",
        Clustered: "",
        Serial: "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
        Time: "to_timestamp(time_ms / 1000.0)",
        Tables: "SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema() AND tablename = 'apportion'",
        WritesWholePages: false);

    private readonly NpgsqlDataSource readers;
    private readonly NpgsqlDataSource writers;

    public PostgresDatabase(string url)
    {
        var settings = Parse(url);
        Name = $"postgresql://{settings.Host}:{settings.Port}/{settings.Database}";
        readers = NpgsqlDataSource.Create(settings);

        // The writer's lock must end with its connection, so that connection is not pooled.
        settings.Pooling = false;
        writers = NpgsqlDataSource.Create(settings);
    }

    public override string Name { get; }

    public override DatabaseSession OpenReader()
    {
        var session = new PostgresSession(readers.OpenConnection());
        try
        {
            session.ExecuteScript("SELECT 1");
            return session;
        }
        catch (NpgsqlException)
        {
            // The pool does not notice a restart of the server, and then all that it holds are dead.
            session.Dispose();
            readers.Clear();
            return new PostgresSession(readers.OpenConnection());
        }
    }

    public override DatabaseSession OpenWriter()
    {
        var session = new PostgresSession(writers.OpenConnection());
        try
        {
            // The keep-alive frees the lock of a historian that lost its power or its network.
            session.ExecuteScript("SET lock_timeout = '2s'; SET tcp_keepalives_idle = 15; SET tcp_keepalives_interval = 5");
            session.ExecuteScript("SELECT pg_advisory_lock(hashtext('apportion'), hashtext(current_schema()))");
            return session;
        }
        catch (PostgresException failure) when (failure.SqlState == PostgresErrorCodes.LockNotAvailable)
        {
            session.Dispose();
            throw new IOException("another historian is writing to it.", failure);
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    public override void Dispose()
    {
        readers.Dispose();
        writers.Dispose();
    }

    /// <summary>Npgsql reads no URL. No message here quotes one, because it may hold a password.</summary>
    private static NpgsqlConnectionStringBuilder Parse(string url)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out var uri) || uri.Host.Length == 0 || uri.AbsolutePath.Length <= 1)
        {
            throw new BadInputException(
                "--database must read postgresql://user:password@host:5432/name, with any @ / : ? or # in the password percent-encoded.");
        }

        var user = uri.UserInfo.Split(':', 2, StringSplitOptions.RemoveEmptyEntries).Select(Uri.UnescapeDataString).ToList();
        var settings = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port > 0 ? uri.Port : NpgsqlConnection.DefaultPort,
            Database = Uri.UnescapeDataString(uri.AbsolutePath[1..]),
            Username = user.ElementAtOrDefault(0),
            Password = user.ElementAtOrDefault(1),
            ApplicationName = "apportion-historian",
            MaxAutoPrepare = 64,
            AutoPrepareMinUsages = 2,
            Timeout = 5,

            // Asking for Kerberos first prints a loader error wherever its library is not installed.
            GssEncryptionMode = GssEncryptionMode.Disable,
        };

        foreach (var (key, value) in QueryHelpers.ParseQuery(uri.Query))
        {
            try
            {
                // libpq spells verify-full, sslrootcert and search_path where Npgsql has VerifyFull, RootCertificate and SearchPath.
                settings[key == "sslrootcert" ? "RootCertificate" : key.Replace("_", "")] =
                    key == "sslmode" ? value.ToString().Replace("-", "") : value.ToString();
            }
            catch (ArgumentException failure)
            {
                throw new BadInputException($"--database has a setting '{key}' that is unknown or has a wrong value.", failure);
            }
        }

        return settings;
    }

    /// <summary>Sends many runs of a statement in one round trip.</summary>
    private sealed class PostgresSession : DatabaseSession
    {
        private readonly NpgsqlConnection connection;

        public PostgresSession(NpgsqlConnection connection)
            : base(connection) => this.connection = connection;

        public override Dialect Dialect => Postgres;

        public override IEnumerable<(int Index, DbDataReader Row)> QueryEach(string sql, IReadOnlyList<object?[]> arguments)
        {
            // A batch is written whole before its answers are read, so it must fit in the buffers between the two ends.
            const int BatchSize = 250;
            var index = 0;
            foreach (var some in arguments.Chunk(BatchSize))
            {
                using var batch = new NpgsqlBatch(connection);
                foreach (var values in some)
                {
                    var command = new NpgsqlBatchCommand(sql);
                    command.Parameters.AddRange(Array.ConvertAll(values, value => new NpgsqlParameter { Value = value ?? DBNull.Value }));
                    batch.BatchCommands.Add(command);
                }

                using var reader = batch.ExecuteReader();
                do
                {
                    while (reader.Read())
                    {
                        yield return (index, reader);
                    }

                    index++;
                }
                while (reader.NextResult());
            }
        }

        public override void InsertSamples(IReadOnlyList<SampleRow> samples) => Execute(
            SampleInsert + " SELECT * FROM unnest($1, $2, $3) ON CONFLICT DO NOTHING",
            samples.Select(sample => sample.SeriesId).ToArray(),
            samples.Select(sample => sample.TimeMs).ToArray(),
            samples.Select(sample => sample.Value).ToArray());
    }
}
