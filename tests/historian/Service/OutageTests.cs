using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Historian.Recording;
using Apportion.Historian.Storage;
using Microsoft.Data.Sqlite;

namespace Apportion.Historian.Tests.Service;

public sealed class OutageTests(Postgres postgres) : OnEachEngine(postgres)
{
    private readonly SenderBoot node = new("a", TimeProvider.System.GetUtcNow());
    private int count;

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_locked_database_raises_an_alarm_and_loses_nothing_even_to_a_kill(Engine engine)
    {
        var location = await NewDatabaseAsync(engine);
        await using var site = await LiveSite.StartAsync(Folder, ["--database", location]);
        await site.PublishAsync(Next(10));
        await site.UntilCommittedAsync(10);

        using (Lock(engine, location))
        {
            await site.PublishAsync(Next(100));
            await site.UntilAlarmAsync("Cannot write");
            Assert.Equal("1", await site.MetricAsync("alarm"));
            await site.UntilCountedAsync(10);
            await site.Historian.KillAsync();
        }

        await site.StartHistorianAsync();
        await site.UntilCountedAsync(110);
    }

    [Fact]
    public async Task More_than_the_buffer_holds_stays_with_the_broker_until_the_lock_is_gone()
    {
        await using var site = await LiveSite.StartAsync(Folder, ["--database", Folder["history.db"]]);
        using var probe = await MqttProbe.ConnectAsync(site.Broker.Address);

        using (Lock(Engine.Sqlite, Folder["history.db"]))
        {
            await site.PublishAsync(Next(1));
            await site.UntilAlarmAsync("locked");
            foreach (var message in Next(1200))
            {
                var padded = Encoding.UTF8.GetString(Json.Encode(message.Samples)).PadRight(Limits.PayloadBytes);
                await probe.PublishAsync(LiveSite.Topics.NodeSamples("a"), padded);
            }
        }

        await site.UntilCountedAsync(1201);
    }

    [Fact]
    public async Task A_connection_that_the_server_ends_is_made_again()
    {
        var location = await NewDatabaseAsync(Engine.Postgres) + "&application_name=ended";
        await using var site = await LiveSite.StartAsync(Folder, ["--database", location]);
        await site.PublishAsync(Next(10));
        await site.UntilCommittedAsync(10);

        using (var other = Database.OpenToRead(location.Replace("=ended", "=test")))
        using (var session = other.OpenReader())
        {
            session.Execute("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'ended'");
        }

        await site.PublishAsync(Next(10));
        await site.UntilCountedAsync(20);
        Assert.NotEqual("0", await site.MetricAsync("write_failures"));
    }

    [Fact]
    public async Task A_full_disk_raises_an_alarm_and_loses_nothing()
    {
        // A small disk that only the historian's process can see, and that goes when it does.
        var disk = Directory.CreateDirectory(Folder["disk"]).FullName;
        string[] launcher = ["unshare", "--mount", "sh", "-c", "mount -t tmpfs -o size=2m tmpfs \"$0\" && exec \"$@\"", disk];
        var trial = OperatingSystem.IsLinux() ? await ChildProcess.RunAsync(launcher[0], [.. launcher[1..], "true"]) : null;
        Assert.SkipUnless(trial?.ExitCode == 0, $"Mounting a small disk needs root on Linux: {trial?.Error}");
        await using var site = await LiveSite.StartAsync(Folder, ["--data", disk], launcher);
        await site.PublishAsync(Next(10));
        await site.UntilCommittedAsync(10);

        var ballast = $"/proc/{site.Historian.Id}/root{disk}/ballast";
        await ChildProcess.RunAsync("dd", ["if=/dev/zero", $"of={ballast}", "bs=4k", "count=1024"]);
        await site.PublishAsync(Next(500));
        await site.UntilAlarmAsync("full");
        File.Delete(ballast);

        await site.UntilCountedAsync(510);
        await site.UntilHealthyAsync();
        Assert.Single(site.Historian.ErrorLines, line => line.Contains("Cannot write"));
    }

    private static IDisposable Lock(Engine engine, string location)
    {
        if (engine == Engine.Sqlite)
        {
            var connection = new SqliteConnection($"Data Source={location};Pooling=false");
            connection.Open();
            new SqliteCommand("BEGIN EXCLUSIVE", connection).ExecuteNonQuery();
            return connection;
        }

        var session = new PostgresDatabase(location + "&pooling=false").OpenReader();
        session.ExecuteScript("BEGIN; LOCK TABLE samples IN EXCLUSIVE MODE");
        return session;
    }

    private IEnumerable<ReceivedSamples> Next(int count) =>
        Enumerable.Range(0, count).Select(_ => node.Reference(++this.count / 1000.0, this.count));
}
