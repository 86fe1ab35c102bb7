using System.Data.Common;

namespace Apportion.Historian.Storage;

internal readonly record struct SampleRow(int SeriesId, long TimeMs, double? Value);

/// <summary>
/// One connection, for one thread at a time. Both engines take the same SQL, with parameters <c>$1</c>, <c>$2</c> and so on; no value
/// is ever part of a statement's text. They differ in how to run one statement many times quickly.
/// </summary>
internal abstract class DatabaseSession(DbConnection connection) : IDisposable
{
    protected const string SampleInsert = "INSERT INTO samples (series_id, time_ms, value)";

    public abstract Dialect Dialect { get; }

    /// <summary>Runs a query once for each list of arguments, and gives each row with the index of its list.</summary>
    public abstract IEnumerable<(int Index, DbDataReader Row)> QueryEach(string sql, IReadOnlyList<object?[]> arguments);

    /// <summary>Leaves a sample that is already there as it is.</summary>
    public abstract void InsertSamples(IReadOnlyList<SampleRow> samples);

    /// <summary>With <see cref="ReadDouble"/>, reads a column that is known to hold a number, for the loops over many rows.</summary>
    public virtual long ReadInt64(DbDataReader row, int column) => row.GetInt64(column);

    public virtual double ReadDouble(DbDataReader row, int column) => row.GetDouble(column);

    /// <summary>Reads a row that begins with a time and a value.</summary>
    public Sample ReadSample(DbDataReader row) => new(ReadInt64(row, 0), row.IsDBNull(1) ? null : ReadDouble(row, 1));

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params object?[] arguments) =>
        [.. QueryEach(sql, [arguments]).Select(result => read(result.Row))];

    /// <summary>The first column of the first row, or null when there is none.</summary>
    public long? Scalar(string sql, params object?[] arguments) =>
        Query(sql, row => row.IsDBNull(0) ? (long?)null : row.GetInt64(0), arguments).FirstOrDefault();

    public void Execute(string sql, params object?[] arguments) => ExecuteEach(sql, [arguments]);

    public void ExecuteEach(string sql, IReadOnlyList<object?[]> arguments)
    {
        foreach (var _ in QueryEach(sql, arguments))
        {
            // Running to the end is what executes every statement.
        }
    }

    /// <summary>Runs several statements that take no arguments.</summary>
    public void ExecuteScript(string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    /// <summary>Commits all of the work or none. After a failure, dispose of the session, which rolls the transaction back.</summary>
    public void Transact(Action work)
    {
        ExecuteScript(Dialect.Begin);
        work();
        ExecuteScript("COMMIT");
        CheckDurable();
    }

    public virtual void Dispose() => connection.Dispose();

    /// <summary>Fails if what was just committed will be gone when this connection closes.</summary>
    protected virtual void CheckDurable()
    {
    }
}

/// <summary>The few pieces of SQL in which the engines differ.</summary>
/// <param name="Clustered">Ends a table whose rows are best kept in the order of its key.</param>
/// <param name="Serial">The type of a key that counts up by itself.</param>
/// <param name="Time">Turns a column <c>time_ms</c> into the engine's own kind of time.</param>
/// <param name="Tables">Lists the names of the tables.</param>
/// <param name="WritesWholePages">Each commit writes every page that it changed, so <see cref="StagedSamples"/> pays.</param>
internal sealed record Dialect(string Begin, string Clustered, string Serial, string Time, string Tables, bool WritesWholePages);
