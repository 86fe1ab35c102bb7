using System.Data.Common;
using System.Runtime.InteropServices;
using Apportion.Contracts;
using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Apportion.Historian.Storage;

/// <summary>History in one file, with a write-ahead log so that readers and the writer never wait for each other.</summary>
internal sealed class SqliteDatabase(string path) : Database
{
    /// <summary>A log is cut back to this once it has been copied into the file.</summary>
    private const long LogBytes = 16 << 20;

    /// <summary>The log is copied at this length. A page that has changed many times by then is copied once.</summary>
    private const int CheckpointPages = 3000;

    private const int LockWaitS = 2;

    private const string Deleted = "its file has been deleted or replaced. Put it back, or restart the historian to begin a new history.";

    private static readonly Dialect Sqlite = new(
        Begin: "BEGIN IMMEDIATE",
        Clustered: "WITHOUT ROWID",
        Serial: "INTEGER PRIMARY KEY",
        Time: "strftime('%Y-%m-%dT%H:%M:%fZ', time_ms / 1000.0, 'unixepoch')",
        Tables: "SELECT name FROM sqlite_schema WHERE type = 'table'",
        WritesWholePages: true);

    private FileStream? writerLock;

    public override string Name { get; } = string.IsNullOrWhiteSpace(path)
        ? throw new BadInputException("--database is empty. Give a postgresql:// URL or the path of an SQLite file.")
        : Path.GetFullPath(path);

    public override bool Exists => File.Exists(Name);

    public override string? Warning
    {
        get
        {
            if (!Exists)
            {
                return $"There is no history in {Name}: {Deleted}";
            }

            return new FileInfo(Name + "-wal") is { Exists: true, Length: > 16 * LogBytes } log
                ? $"{log.Name} has grown to {log.Length >> 20} MB, because another program holds a transaction open on it. Close that."
                : null;
        }
    }

    public override DatabaseSession OpenReader() => Connect(SqliteOpenMode.ReadOnly, "PRAGMA query_only = ON");

    public override DatabaseSession OpenWriter()
    {
        // Only the first opening creates the file. Later, an empty one would stand in the way of putting the real one back.
        if (writerLock is not null && !Exists)
        {
            throw new IOException(Deleted);
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Name)!);
        try
        {
            writerLock ??= new FileStream(Name + ".lock", FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException failure) when (File.Exists(Name + ".lock"))
        {
            throw new IOException("another historian is writing to it.", failure);
        }

        // FULL, because a message is acknowledged on commit and must then outlive a power cut.
        return Connect(
            SqliteOpenMode.ReadWriteCreate,
            $"""
            PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -16384; PRAGMA secure_delete = OFF;
            PRAGMA journal_size_limit = {LogBytes}; PRAGMA wal_autocheckpoint = {CheckpointPages}
            """);
    }

    public override void Dispose() => writerLock?.Dispose();

    private SqliteSession Connect(SqliteOpenMode mode, string pragmas)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = Name, Mode = mode, Pooling = false, DefaultTimeout = LockWaitS };
        var connection = new SqliteConnection(settings.ToString());
        var session = new SqliteSession(connection);
        try
        {
            connection.Open();
            session.ExecuteScript(pragmas);
            return session;
        }
        catch
        {
            session.Dispose();
            throw;
        }
    }

    /// <summary>There is no round trip to save here, so many runs are a loop over a statement that is prepared once.</summary>
    private sealed class SqliteSession : DatabaseSession
    {
        private readonly SqliteConnection connection;

        public SqliteSession(SqliteConnection connection)
            : base(connection) => this.connection = connection;

        public override Dialect Dialect => Sqlite;

        public override IEnumerable<(int Index, DbDataReader Row)> QueryEach(string sql, IReadOnlyList<object?[]> arguments)
        {
            using var command = Command(sql, arguments.Count > 0 ? arguments[0].Length : 0);
            for (var index = 0; index < arguments.Count; index++)
            {
                for (var i = 0; i < arguments[index].Length; i++)
                {
                    command.Parameters[i].Value = arguments[index][i] ?? DBNull.Value;
                }

                using var reader = command.ExecuteReader();
                while (reader.Read())
                {
                    yield return (index, reader);
                }
            }
        }

        public override void InsertSamples(IReadOnlyList<SampleRow> samples) => ExecuteEach(
            SampleInsert + " VALUES ($1, $2, $3) ON CONFLICT DO NOTHING",
            [.. samples.Select(sample => new object?[] { sample.SeriesId, sample.TimeMs, sample.Value })]);

        // The reader's own getters check the column and its type before each value, with native calls of their own.
        public override long ReadInt64(DbDataReader row, int column) =>
            raw.sqlite3_column_int64(((SqliteDataReader)row).Handle, column);

        public override double ReadDouble(DbDataReader row, int column) =>
            raw.sqlite3_column_double(((SqliteDataReader)row).Handle, column);

        /// <summary>On Unix, writes to a deleted file succeed.</summary>
        protected override void CheckDurable()
        {
            const int HasMoved = 20; // SQLITE_FCNTL_HAS_MOVED
            var status = FileControl(connection.Handle!, schema: IntPtr.Zero, HasMoved, out var hasMoved);
            if ((status == raw.SQLITE_OK && hasMoved != 0) || !File.Exists(connection.DataSource + "-wal"))
            {
                throw new IOException(Deleted);
            }
        }

        [DllImport("e_sqlite3", EntryPoint = "sqlite3_file_control")]
        private static extern int FileControl(SafeHandle connection, IntPtr schema, int operation, out int result);

        private SqliteCommand Command(string sql, int parameters)
        {
            var command = new SqliteCommand(sql, connection);
            for (var i = 1; i <= parameters; i++)
            {
                command.Parameters.Add(new SqliteParameter { ParameterName = $"${i}" });
            }

            return command;
        }
    }
}
