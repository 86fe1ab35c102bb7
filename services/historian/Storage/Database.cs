using System.Data.Common;
using Apportion.Contracts;

namespace Apportion.Historian.Storage;

/// <summary>Where history is kept. It has one writer and any number of readers.</summary>
internal abstract class Database : IDisposable
{
    /// <summary>The name of the database for messages, without any password.</summary>
    public abstract string Name { get; }

    /// <summary>The name of the fleet whose history it holds.</summary>
    public string Fleet { get; private set; } = "";

    /// <summary>A random id, given at creation, that tells this database from others of the same fleet.</summary>
    public string Id { get; private set; } = "";

    /// <summary>The version of its schema when it was opened.</summary>
    public int Version { get; private set; }

    /// <summary>It was created with version 1 of the schema, whatever its version is now.</summary>
    public bool IsFromVersion1 { get; private set; }

    /// <summary>Something that needs an operator although writes still succeed, or null.</summary>
    public virtual string? Warning => null;

    /// <summary>False when nothing has been created yet, so that there is nothing to read.</summary>
    public virtual bool Exists => true;

    /// <summary>Opens a database, and creates or migrates its schema.</summary>
    /// <param name="location">A <c>postgresql://</c> URL, or the path of an SQLite file with or without <c>sqlite:</c> before it.</param>
    /// <exception cref="BadInputException">It is not this fleet's history, or is of a newer version. It is left untouched.</exception>
    /// <exception cref="OperationFailedException">It cannot be opened.</exception>
    public static Database Open(string location, string fleet) =>
        Open(location, database => Schema.Prepare(database, fleet, Schema.Migrations));

    /// <summary>Opens a database that already holds a history, and changes nothing in it.</summary>
    public static Database OpenToRead(string location) => Open(location, Schema.CheckReadable);

    /// <summary>Whether the database or its disk is at fault, so that trying again later may succeed.</summary>
    public static bool IsOutage(Exception failure) =>
        failure is DbException or IOException or UnauthorizedAccessException or System.Net.Sockets.SocketException;

    public static string Describe(Exception failure) => failure.Message.ReplaceLineEndings(" ");

    public abstract DatabaseSession OpenReader();

    /// <summary>Fails while another historian writes here: each keeps in memory what it has stored.</summary>
    public abstract DatabaseSession OpenWriter();

    public abstract void Dispose();

    private static Database Open(string location, Action<Database> prepare)
    {
        Database database = location.Split("://", 2) switch
        {
            ["postgres" or "postgresql", _] => new PostgresDatabase(location),
            ["sqlite", var path] => new SqliteDatabase(path),

            // A connection string, such as Host=db;Password=x, must not become the name of a file.
            [var path] when !Path.GetFileName(path).Contains('=') =>
                new SqliteDatabase(path.StartsWith("sqlite:", StringComparison.Ordinal) ? path["sqlite:".Length..] : path),
            _ => throw new BadInputException("--database takes postgresql://user:password@host:5432/name, or the path of an SQLite file."),
        };

        try
        {
            prepare(database);
            using var session = database.OpenReader();
            (database.Fleet, database.Id, database.Version) = session
                .Query("SELECT fleet, id, schema_version FROM apportion", row => (row.GetString(0), row.GetString(1), row.GetInt32(2)))[0];
            database.IsFromVersion1 = database.Version == 1 || session.Scalar("SELECT first_schema_version FROM apportion") == 1;
            return database;
        }
        catch (Exception failure)
        {
            database.Dispose();
            if (IsOutage(failure))
            {
                throw new OperationFailedException($"Cannot open the history in {database.Name}: {Describe(failure)}", failure);
            }

            throw;
        }
    }
}
