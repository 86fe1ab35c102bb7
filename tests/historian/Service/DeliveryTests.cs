using Apportion.Contracts.Messages;
using Apportion.Historian.Recording;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Tests.Service;

public sealed class DeliveryTests(Postgres postgres) : OnEachEngine(postgres)
{
    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Each_sample_is_stored_once_through_kills_a_broker_restart_and_repeats(Engine engine)
    {
        await using var site = await LiveSite.StartAsync(Folder, ["--database", await NewDatabaseAsync(engine)]);
        var node = new SenderBoot("a", TimeProvider.System.GetUtcNow());

        // Each is stamped as it is sent, and those that wait out a restart must keep that time.
        List<ReceivedSamples> sent = [];
        IEnumerable<ReceivedSamples> Next(int count) => Enumerable.Range(0, count).Select(_ =>
        {
            var nowMs = TimeProvider.System.GetUtcNow().ToUnixTimeMilliseconds();
            var uptimeMs = Math.Max(nowMs - node.TrueMs(0), sent is [.., var last] ? last.UptimeMs + 1 : 0);
            sent.Add(node.Reference(uptimeMs / 1000.0, sent.Count + 1));
            return sent[^1];
        });

        await site.PublishAsync(Next(100));
        await site.UntilCountedAsync(100);
        var flood = site.PublishAsync(Next(900));
        await Wait.UntilAsync(async () => (await site.Api.PointsAsync("series=a/reference_w&to=2999-01-01&from=-1h")).Count > 100);
        await site.Historian.KillAsync();
        await flood;
        await site.PublishAsync([.. sent[50..150], .. Next(200)]);
        await site.Broker.RestartAsync();
        await site.StartHistorianAsync();
        await site.UntilCountedAsync(1200);

        await site.Broker.StopAsync();
        await site.UntilAlarmAsync("broker");
        await site.Broker.StartAsync();
        await site.PublishAsync([.. Next(300), .. sent[..100]]);

        var points = await site.UntilCountedAsync(1500);
        Assert.Equal(sent.Select(message => message.Samples.Time), points.Select(point => point.Time));
        await site.UntilHealthyAsync();
        site.Historian.Terminate();
        Assert.Equal(0, await site.Historian.ExitAsync());
    }

    [Fact]
    public async Task What_waits_for_its_commit_is_in_queries_and_is_stored_at_a_stop()
    {
        await using var site = await LiveSite.StartAsync(Folder, ["--database", Folder["history.db"]]);
        var node = new SenderBoot("a", TimeProvider.System.GetUtcNow());
        await site.PublishAsync(node.Reference(0.001, 1), node.Reference(0.002, 2));
        await site.UntilCountedAsync(2);

        site.Historian.Terminate();

        Assert.Equal(0, await site.Historian.ExitAsync());
        using var database = Database.OpenToRead(Folder["history.db"]);
        using var session = database.OpenReader();
        Assert.Equal(2, session.Scalar("SELECT COUNT(*) FROM samples"));
    }

    [Fact]
    public async Task A_second_historian_with_a_database_of_its_own_takes_no_samples_from_the_first()
    {
        await using var site = await LiveSite.StartAsync(Folder, []);
        await site.Historian.KillAsync();
        await using var second = site.WithAnotherHistorian("--database", Folder["second.db"]);
        await second.StartHistorianAsync();
        var node = new SenderBoot("a", TimeProvider.System.GetUtcNow());

        await site.PublishAsync(Enumerable.Range(1, 60).Select(n => node.Reference(n / 1000.0, n)));

        await second.UntilCountedAsync(60);
        await site.StartHistorianAsync();
        await site.UntilCountedAsync(60);
        await second.UntilHealthyAsync();
    }

    [Fact]
    public async Task A_wrong_clock_is_corrected_by_live_statuses_and_bad_messages_are_counted()
    {
        await using var site = await LiveSite.StartAsync(Folder, []);
        using var probe = await MqttProbe.ConnectAsync(site.Broker.Address);
        var began = TimeProvider.System.GetUtcNow().AddSeconds(-100);
        var node = new SenderBoot("a", began) { ClockError = TimeSpan.FromHours(1) };

        foreach (var payload in new[] { "", "{", "null", """{"v":2}""", new string(' ', 70_000) })
        {
            await probe.PublishAsync(LiveSite.Topics.NodeSamples("a"), payload);
        }

        await site.PublishAsync(node.Reference(1, 1), node.Reference(2, 2));
        for (var sequence = 1; sequence <= 2; sequence++)
        {
            var now = TimeProvider.System.GetUtcNow();
            var status = new NodeStatus
            {
                State = NodeState.Fallback,
                Neighbours = [],
                Resources = [],
                Boot = "boot1",
                Sequence = sequence,
                Time = now + node.ClockError,
                UptimeS = (now - began).TotalSeconds,
            };
            await probe.PublishAsync(LiveSite.Topics.NodeStatus("a"), Json.Encode(status), retain: true);
        }

        var points = await site.UntilCountedAsync(2);
        Assert.InRange((points[0].Time - began).TotalSeconds, 0.99, 5);
        await Wait.UntilAsync(async () => await site.MetricAsync("samples_stored") == "2");
        Assert.Equal("5", await site.MetricAsync("messages_malformed"));
        Assert.True(File.Exists(Folder["apportion-data/test.history.db"]));
    }
}
