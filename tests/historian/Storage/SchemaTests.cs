using System.IO.Compression;
using Apportion.Contracts;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Web;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Historian.Tests.Storage;

public sealed class SchemaTests(Postgres postgres) : OnEachEngine(postgres)
{
    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_migration_keeps_the_data_and_the_older_program_then_refuses_the_database(Engine engine)
    {
        var location = await NewDatabaseAsync(engine);
        await using (var history = await TestHistory.StartAsync(location, new()))
        {
            history.Store(new SenderBoot("a", TestHistory.Start).Reference(1, 5));
            history.Maintain();
        }

        using (var database = Database.Open(location, "test"))
        {
            Assert.ThrowsAny<System.Data.Common.DbException>(
                () => Schema.Prepare(database, "test", [.. Schema.Migrations, _ => "DELETE FROM samples", _ => "SELECT * FROM nowhere"]));
            Schema.Prepare(database, "test", [.. Schema.Migrations, _ => "ALTER TABLE samples ADD COLUMN quality INTEGER DEFAULT 7"]);
            using var session = database.OpenReader();
            Assert.Equal(7, session.Scalar("SELECT quality FROM samples WHERE value = 5"));
        }

        var bytes = engine == Engine.Sqlite ? File.ReadAllBytes(location) : [];
        Assert.Contains("upgrade Apportion", Assert.Throws<BadInputException>(() => Database.Open(location, "test")).Message);
        Assert.Equal(bytes, engine == Engine.Sqlite ? File.ReadAllBytes(location) : []);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_database_serves_one_fleet_and_one_historian(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);

        Assert.Contains("holds fleet 'test'", Assert.Throws<BadInputException>(() => Database.Open(history.Location, "other")).Message);
        Assert.Contains(
            "another historian", Assert.Throws<OperationFailedException>(() => Database.Open(history.Location, "test")).Message);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_views_give_names_times_and_energy_to_other_programs(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(Enumerable.Range(0, 100).Select(second => node.Reference(second, 600)));
        history.Maintain();

        Assert.Equal(
            10, history.Scalar("SELECT COUNT(*) FROM history WHERE series = 'a/reference_w' AND time < '2026-03-01T00:00:10.000Z'"));
        Assert.Equal(1, history.Scalar("SELECT COUNT(*) FROM history_rollups WHERE step_s = 60 AND energy_wh = 10 AND avg = 600"));
    }

    [Fact]
    public void Files_that_are_no_history_are_left_as_they_are()
    {
        var text = Folder.Write("notes.txt", "These are somebody's notes, and long enough to be taken for the header of a database.");
        using (var other = new SqliteConnection($"Data Source={Folder["other.db"]};Pooling=false"))
        {
            other.Open();
            new SqliteCommand("CREATE TABLE theirs (x)", other).ExecuteNonQuery();
        }

        List<byte[]> Contents() => [.. Directory.GetFiles(Folder.Path).Order().Select(File.ReadAllBytes)];
        var before = Contents();

        Assert.Contains("not a database", Assert.Throws<OperationFailedException>(() => Database.Open(text, "test")).Message);
        Assert.Contains("another program", Assert.Throws<BadInputException>(() => Database.Open(Folder["other.db"], "test")).Message);
        Assert.Contains("no history", Assert.Throws<BadInputException>(() => Database.OpenToRead(Folder["missing.db"])).Message);
        Assert.Equal(before, Contents());
    }

    [Fact]
    public async Task No_error_about_a_database_shows_its_password()
    {
        var url = await NewDatabaseAsync(Engine.Postgres);
        string[] wrong =
        [
            url.Replace("s3cret", "s3cret2"),
            url + "&colour=blue",
            $"postgresql://me:s3cret@127.0.0.1:{Ports.Free()}/history",
            "postgresql://me:s3cret@127.0.0.1",
            "mysql://me:s3cret@127.0.0.1/history",
            "Host=127.0.0.1;Password=s3cret",
        ];

        Assert.All(wrong, location =>
        {
            var failure = Record.Exception(() => Database.Open(location, "test"));
            Assert.True(failure is BadInputException or OperationFailedException, $"{failure}");
            Assert.DoesNotContain("s3cret", failure.Message);
        });
    }

    [Fact]
    public async Task A_PostgreSQL_database_of_version_1_keeps_its_rows_and_its_users_views_and_readers_need_no_new_table()
    {
        var url = await NewDatabaseAsync(Engine.Postgres);
        var startMs = TestHistory.Start.ToUnixTimeMilliseconds();
        using var server = new PostgresDatabase(url);
        using var session = server.OpenReader();
        session.ExecuteScript(Schema.Migrations[0](session.Dialect));
        session.ExecuteScript("INSERT INTO apportion VALUES (1, 'test', 'old'); CREATE VIEW theirs AS SELECT * FROM history");
        session.Execute("INSERT INTO series VALUES (1, 'a/reference_w', $1, 0, 0)", startMs);
        session.Execute("INSERT INTO samples VALUES (1, $1, 100)", startMs);
        session.Execute("INSERT INTO boots VALUES ('a', 'boot1', $1, 1, 0, $1, 0, $1, $1, 1, '')", startMs);

        await using var history = await TestHistory.StartAsync(url, new());
        var node = new SenderBoot("a", TestHistory.Start);

        Assert.Equal(1, history.Store(node.Reference(0, 100), node.Reference(1, 200)).Repeats);
        Assert.Equal(("old", true), (history.Database.Id, history.Database.IsFromVersion1));
        Assert.Equal(2, history.Scalar("SELECT COUNT(*) FROM theirs"));

        // A role that was granted the tables of version 1 cannot read this one.
        session.ExecuteScript("DROP TABLE staged_samples");
        Assert.Equal([100, 200], await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01&to=2026-03-02"));
    }

    /// <summary>The file was written by the first release and is never made again: users have files like it.</summary>
    [Fact]
    public async Task A_database_of_schema_version_1_opens_whole()
    {
        Unpack("version-1.db.gz");

        // To be read, it needs no migration.
        using (var stored = new StoredHistory(Folder["old.db"], TimeProvider.System))
        {
            await using var host = await ServiceHost.StartAsync(
                new(NullLoggerFactory.Instance, TimeProvider.System), WebServer.OnFreePort(), [stored]);
            using var api = new Api(host.Url!);
            Assert.Equal([500, null], await api.ValuesAsync("series=a/reference_w&from=2026-03-01T04:59:55Z&to=2026-03-01T05:00Z"));
        }

        await using var history = await TestHistory.StartAsync(Folder["old.db"], new());
        history.Time.Advance(TimeSpan.FromHours(5));

        Assert.Equal("""{"series":["a/reference_w"]}""", await history.Api.TextAsync("/api/series"));
        Assert.Equal(
            [100, 200, 300, 400],
            await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01&to=2026-03-01T04:00Z&step=1h&agg=energy"));
        Assert.Equal([250], await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01&to=2026-03-01T04:00Z&step=4h"));
        Assert.Equal([400, 400], await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01T03:00Z&to=2026-03-01T03:02Z&step=1m"));
        Assert.Equal([500, null], await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01T04:59:55Z&to=2026-03-01T05:00Z"));
        Assert.Contains("""[{"node":"a","points":[[0,0],[9,0.5]]}]""", await history.Api.TextAsync("/api/cycles/trace?cycle=c1"));
        Assert.Contains("The link to b is down.", await history.Api.TextAsync("/api/events?kind=link_down"));
        Assert.Equal(1, history.Store(new SenderBoot("a", TestHistory.Start).Reference(0, 100)).Repeats);

        using var fresh = Database.Open(Folder["new.db"], "test");
        Assert.Equal(Definitions(fresh), Definitions(history.Database));
        Assert.Equal((true, false), (history.Database.IsFromVersion1, fresh.IsFromVersion1));

        static List<string> Definitions(Database database)
        {
            using var session = database.OpenReader();
            return session.Query("SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY name", row => row.GetString(0));
        }
    }

    /// <summary>
    /// The file was written by release 0.2.0 and is never made again. It holds five minutes of export at 1200 W and five of import at
    /// 600 W, which are rolled up, and three later samples that are still staged.
    /// </summary>
    [Fact]
    public async Task A_database_of_schema_version_2_opens_whole()
    {
        const string TenMinutes = "from=2026-03-01&to=2026-03-01T00:10Z";
        Unpack("version-2.db.gz");

        await using var history = await TestHistory.StartAsync(Folder["old.db"], new());
        history.Time.Advance(TimeSpan.FromHours(1));

        Assert.Equal([100, 0], await history.Api.ValuesAsync($"series=fleet/export_w&{TenMinutes}&step=5m&agg=energy"));
        Assert.Equal([0, 50], await history.Api.ValuesAsync($"series=fleet/import_w&{TenMinutes}&step=5m&agg=energy"));
        Assert.Equal([49.9], await history.Api.ValuesAsync($"series=fleet/frequency_hz&{TenMinutes}&step=10m&agg=max"));
        Assert.Equal([80], await history.Api.ValuesAsync($"series=a/store/soc_percent&{TenMinutes}&step=10m"));
        Assert.Equal([900, 901, 902], await history.Api.ValuesAsync("series=a/reference_w&from=2026-03-01T00:15Z&to=2026-03-01T00:15:03Z"));
        Assert.Contains("The meter is silent.", await history.Api.TextAsync("/api/events?kind=meter_fault"));
        Assert.Equal(1, history.Store(new SenderBoot("a", TestHistory.Start).Reference(0, 600)).Repeats);
    }

    private void Unpack(string fixture)
    {
        using var packed = new GZipStream(
            File.OpenRead(Path.Combine(Repository.Root, "tests/historian/Fixtures", fixture)), CompressionMode.Decompress);
        using var file = File.Create(Folder["old.db"]);
        packed.CopyTo(file);
    }
}
